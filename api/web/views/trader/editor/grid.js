// The grid of tranches. Under each row stand its faults, or else the bid in words.

import { fill, h, refill } from "../../../core/dom.js";
import { count, dollars, number, price } from "../../../core/format.js";
import { button } from "../../../ui/buttons.js";
import { select } from "../../../ui/fields.js";
import { row as inRow, unit } from "../../../ui/layout.js";
import { rowAfter } from "./rows.js";

const PAGE_ROWS = 50;
const LABELS = {
  side: ["Side"], type: ["Type"], source: ["Source"], sink: ["Sink"], mw: ["Volume", "MW"],
  price: ["Price", "$/MW/h"], minimumPrice: ["Minimum price", "$/MW/h"], ftrId: ["From FTR"],
};
const UNUSED = { BUY: ["minimumPrice", "ftrId"], SELL: ["price"] };

/** Edits `draft.rows` in place. `settlementPrice(tranche)` gives its DSP, if it has one. */
export function trancheGrid(draft, { hubs, settlementPrice, onEdit }) {
  const hubOptions = [["", "–"], ...hubs.map((hub) => [hub.code, hub.code])];
  const choices = {
    side: [["BUY", "Buy"], ["SELL", "Sell"]],
    type: [["OPTION", "Option"], ["OBLIGATION", "Obligation"]],
    source: hubOptions,
    sink: hubOptions,
  };
  const element = h("div", { class: "stack" });
  let [first, findings, strict, painters, lastVisited] = [0, new Map(), false, [], -1];

  // An empty cell is no fault while its row is still being typed.
  const faultsOn = (row) => (findings.get(row)?.faults ?? []).filter(({ cell }) => strict || row.imported || !cell || row[cell]);
  const faulty = () => draft.rows.filter((row) => faultsOn(row).length);

  function control(row, cell, index) {
    const attributes = { name: `${cell}-${index}`, "aria-label": `${LABELS[cell][0]}, tranche ${index + 1}`, "aria-describedby": `tranche-${index}` };
    if (!choices[cell]) {
      const typed = cell === "ftrId" ? { placeholder: "Oldest" } : { inputmode: cell === "mw" ? "decimal" : null, class: "numeric" };
      return h("input", { ...attributes, ...typed, value: row[cell], autocomplete: "off", maxlength: 100 });
    }
    const known = choices[cell].find(([value]) => value === row[cell].toUpperCase());
    return known ? select(choices[cell], known[0], attributes) : select([[row[cell]], ...choices[cell]], row[cell], attributes);
  }

  function trancheRow(row, index) {
    const controls = Object.keys(LABELS).map((cell) => [cell, control(row, cell, index)]);
    const [reading, liability] = [h("div", { class: "reading", id: `tranche-${index}` }), h("div", { class: "liability numeric" })];
    const remove = () => {
      draft.rows.splice(index, 1);
      draw();
      onEdit();
    };
    const line = h(
      "div",
      { class: "tranche", role: "group", "aria-label": `Tranche ${index + 1}` },
      h("span", { class: "position" }, index + 1),
      controls.map(([cell, input]) => h("label", { "data-cell": cell, "data-index": index }, h("span", LABELS[cell][0], unit(LABELS[cell][1])), input)),
      liability,
      button("✕", remove, { kind: "quiet", "aria-label": `Remove tranche ${index + 1}` }),
      reading,
    );

    function paint() {
      const { tranche, potentialLiability } = findings.get(row) ?? {};
      const faults = faultsOn(row);
      for (const [cell, input] of controls) {
        // The market knows many spellings, such as OPT. Show the one that it understood.
        if (tranche && choices[cell]) input.value = row[cell] = tranche[cell];
        input.setAttribute("aria-invalid", faults.some((fault) => fault.cell === cell));
        input.disabled = Boolean(UNUSED[row.side]?.includes(cell)) && !row[cell] && input !== document.activeElement;
      }
      line.classList.toggle("faulty", faults.length > 0);
      const dsp = tranche && settlementPrice(tranche);
      const inWords = tranche && [tranche.inWords, dsp && ` The daily settlement price is ${dollars(dsp)}.`];
      fill(reading, faults.length ? faults.map((fault) => h("p", fault.message)) : inWords);
      fill(liability, potentialLiability && price(potentialLiability));
    }

    for (const [cell, input] of controls) {
      input.addEventListener("input", () => {
        row[cell] = input.value.trim();
        // A price means the opposite on the other side, so it is never carried across.
        if (cell === "side") for (const [name, other] of controls) if (UNUSED[row.side]?.includes(name)) other.value = row[name] = "";
        findings.set(row, { faults: faultsOn(row).filter((fault) => fault.cell !== cell) });
        paint();
        onEdit();
      });
      input.addEventListener("keydown", ({ key }) => key === "Enter" && !choices[cell] && goTo(index + 1, index + 1 < draft.rows.length ? cell : "mw"));
    }
    painters.push(paint);
    return line;
  }

  function goTo(index, cell) {
    if (index === draft.rows.length) draft.rows.push(rowAfter(draft.rows.at(-1)));
    first = index - (index % PAGE_ROWS);
    draw();
    element.querySelector(`[name="${cell}-${index}"]`).focus();
  }

  function nextFault() {
    const rows = faulty();
    const row = rows.find((each) => draft.rows.indexOf(each) > lastVisited) ?? rows[0];
    if (!row) return;
    lastVisited = draft.rows.indexOf(row);
    goTo(lastVisited, faultsOn(row)[0].cell || "side");
  }

  const faultButton = button("", nextFault, { kind: "danger" });

  function paintAll() {
    for (const paint of painters) paint();
    const faults = faulty().length;
    faultButton.hidden = !faults;
    fill(faultButton, `${count(faults, "tranche")} to mend`);
  }

  function draw() {
    const { rows } = draft;
    if (!rows.length) rows.push(rowAfter());
    if (first >= rows.length) first = 0;
    painters = [];
    const last = Math.min(first + PAGE_ROWS, rows.length);
    const headings = [["#"], ...Object.values(LABELS), ["Liability", "$"]].map(([label, units]) => h("span", label, unit(units)));
    refill(
      element,
      h("div", { class: "tranches" }, h("div", { class: "tranche headings", "aria-hidden": true }, headings), rows.slice(first, last).map((row, down) => trancheRow(row, first + down))),
      inRow(
        button("Add a tranche", () => goTo(rows.length, "side")),
        faultButton,
        rows.length > PAGE_ROWS && [
          button("Previous", () => goTo(first - PAGE_ROWS, "side"), { disabled: !first }),
          button("Next", () => goTo(last, "side"), { disabled: last === rows.length }),
          h("span", { class: "muted" }, `${number(first + 1)}–${number(last)} of ${number(rows.length)}`),
        ],
      ),
    );
    paintAll();
  }

  draw();
  return {
    element,
    /** Start again from `draft.rows`. What the market said of the old rows no longer holds. */
    reset() {
      findings = new Map();
      draw();
    },
    /** With `sent`, the user has finished typing, so every fault counts and the first takes the focus. */
    show(found, { sent = false } = {}) {
      findings = found;
      strict ||= sent;
      paintAll();
      if (sent) nextFault();
    },
  };
}
