// Edits a portfolio: each change is checked by the market, and nothing is saved until it is sent.

import { allNodes, mutate, query } from "../../../core/api.js";
import { fill, h } from "../../../core/dom.js";
import { faultsOf, Refusal } from "../../../core/errors.js";
import { count, month } from "../../../core/format.js";
import { address, navigate } from "../../../core/router.js";
import { button } from "../../../ui/buttons.js";
import { field, fileDrop } from "../../../ui/fields.js";
import { showFileWarnings } from "../../../ui/file-warnings.js";
import { faultList } from "../../../ui/forms.js";
import { callout, card, note, row, stack } from "../../../ui/layout.js";
import { PAGE } from "../../../ui/tables.js";
import { toast } from "../../../ui/toasts.js";
import { COVER, coverMeter } from "../cover.js";
import { forgetDraft, keepDraft, keptDraft } from "./draft.js";
import { trancheGrid } from "./grid.js";
import { CELL_FIELDS, fileOf, hasHeadings, isStarted, MOST_ROWS, pasteCells, placeFindings, rowOf, rowsOfPreview } from "./rows.js";
import { wholeFileDialog } from "./whole-file.js";

const CHECK_AFTER_MS = 250;

const PREVIEW = `query ($input: PreviewBidPortfolioInput!) {
  preview: previewBidPortfolio(input: $input) {
    errors { code message path } fileWarnings { message } trancheCount potentialLiability cover { ${COVER} }
    tranches { row potentialLiability tranche { ${CELL_FIELDS} inWords } }
    unreadRows { row ${CELL_FIELDS} }
  }
}`;
const SETTLEMENT_PRICES = `query ($auction: String, $period: Month, $first: Int!, $after: String) {
  prices: dailySettlementPrices(auction: $auction, period: $period, first: $first, after: $after) { ${PAGE} nodes { type source sink dsp } }
}`;

const productKey = ({ type, source, sink }) => `${type} ${source} ${sink}`;

async function reference(auction, period) {
  const [{ hubs }, prices] = await Promise.all([
    query("query ($month: Month) { hubs(auctionMonth: $month) { code } }", { month: auction.month }),
    allNodes(async (range) => (await query(SETTLEMENT_PRICES, { auction: auction.name, period, ...range })).prices),
  ]);
  const byProduct = new Map(prices.map((each) => [productKey(each), each.dsp]));
  return { hubs, settlementPrice: (tranche) => byProduct.get(productKey(tranche)) };
}

/** `rows` are the saved `portfolio`'s, or a new one's first. The row `added` joins any unsent typing. */
export async function editor(view, { auction, period, portfolio, rows, added }) {
  const place = portfolio?.id ?? `${auction.name} ${period}`;
  const target = portfolio ? { id: portfolio.id } : { auction: auction.name, period };
  // A kept draft keeps its revision, so it can never overwrite a colleague's later change.
  const kept = keptDraft(place);
  const draft = kept ?? { rows, name: portfolio?.name ?? "", revision: portfolio?.revision };
  if (added) {
    const same = (each) => JSON.stringify(rowOf(each)) === JSON.stringify(added);
    draft.rows = [...draft.rows.filter((each) => isStarted(each) && !same(each)), added];
    keepDraft(place, draft);
  }
  const preview = async (file) => (await query(PREVIEW, { input: { ...target, file } })).preview;

  const cover = stack();
  const [general, unread] = [0, 1].map(() => h("div", { class: "form-error", role: "alert" }));
  const showFaults = (element, faults) => fill(element, faults.length > 0 && faultList(faults));
  const grid = trancheGrid(draft, { ...(await reference(auction, period)), onEdit });
  let [timer, latest, undone] = [null, 0, null];
  view.signal.addEventListener("abort", () => clearTimeout(timer));

  async function check() {
    const [turn, started] = [++latest, draft.rows.filter(isStarted)];
    try {
      const found = await preview(fileOf(started));
      if (turn !== latest) return;
      const placed = placeFindings(started, found);
      grid.show(placed.findings);
      showFaults(general, started.length ? placed.general : []);
      fill(cover, coverMeter(found.cover, found.potentialLiability));
      return found;
    } catch (error) {
      if (turn === latest) showFaults(general, faultsOf(error));
    }
  }

  function onEdit() {
    latest++;
    keepDraft(place, draft);
    discard.hidden = false;
    clearTimeout(timer);
    timer = setTimeout(check, CHECK_AFTER_MS);
  }

  async function bringIn(change) {
    try {
      const before = structuredClone(draft.rows);
      await change();
      if (draft.rows.length > MOST_ROWS) {
        draft.rows = before;
        throw Refusal.of("LIMIT_EXCEEDED", `The grid holds ${count(MOST_ROWS, "tranche")}. Drop a file instead.`);
      }
      showFaults(unread, []);
      undone = before;
      undo.hidden = false;
      grid.reset();
      onEdit();
    } catch (error) {
      showFaults(unread, [{ message: "Nothing was brought in." }, ...faultsOf(error)]);
    }
  }

  const readFile = ([file]) =>
    bringIn(async () => {
      const found = await preview(file);
      if (found.trancheCount > MOST_ROWS) return wholeFileDialog({ auction, period, portfolio }, file, found);
      draft.rows = rowsOfPreview(found);
      showFileWarnings(found.fileWarnings);
      toast(`Read ${count(draft.rows.length, "tranche")} from ${file.name}.`, "info");
    });

  function onPaste(event) {
    const text = event.clipboardData.getData("text/plain");
    if (!/[\t\n]/.test(text.trim()) || document.querySelector("dialog")) return;
    event.preventDefault();
    const { cell = "side", index = draft.rows.findLastIndex(isStarted) + 1 } = document.activeElement.closest("[data-cell]")?.dataset ?? {};
    bringIn(async () => {
      if (!hasHeadings(text)) return pasteCells(draft.rows, text, Number(index), cell);
      const file = { name: "Pasted cells", text };
      const found = await preview(file);
      if (found.trancheCount > MOST_ROWS) return wholeFileDialog({ auction, period, portfolio }, file, found);
      draft.rows = [...draft.rows.filter(isStarted), ...rowsOfPreview(found)];
      showFileWarnings(found.fileWarnings);
    });
  }
  document.addEventListener("paste", onPaste, { signal: view.signal });

  async function send(submit) {
    clearTimeout(timer);
    latest++;
    const started = draft.rows.filter(isStarted);
    const input = { ...target, name: draft.name.trim() || null, file: fileOf(started), submit, ...(portfolio && { revision: draft.revision }) };
    try {
      if (!started.length) throw Refusal.of("INVALID_VALUE", "Give at least one tranche a volume and a price.");
      await mutate(portfolio ? "reviseBidPortfolio" : "uploadBidPortfolio", input);
    } catch (error) {
      const errors = faultsOf(error);
      const placed = placeFindings(started, { errors, tranches: (await check())?.tranches });
      const onRows = placed.general.length < errors.length;
      if (onRows) grid.show(placed.findings, { sent: true });
      return showFaults(general, onRows ? [{ message: "Nothing was saved. Mend the marked tranches." }, ...placed.general] : placed.general);
    }
    forgetDraft(place);
    toast(submit ? `Submitted ${count(started.length, "tranche")} for ${month(period)}.` : "Saved. It does not bid until you submit it.");
    await navigate(address`/trader?auction=${auction.name}`);
  }

  const restart = () => {
    forgetDraft(place);
    return view.refresh();
  };
  const discard = button("Discard changes", restart, { kind: "quiet", hidden: !kept && !added });
  const undo = button("Undo", () => bringIn(() => (draft.rows = undone)), { hidden: true });
  const name = field({ name: "name", label: "Label (optional)", value: draft.name, maxlength: 100 });
  name.input.addEventListener("input", () => {
    draft.name = name.input.value;
    onEdit();
  });
  await check();

  const live = portfolio?.status === "SUBMITTED";
  return [
    draft.revision !== portfolio?.revision && callout("warn", "This portfolio has been changed since you began editing. Discard your changes to see it as it stands."),
    card(
      { title: "Tranches", lead: "Type them, paste cells from a spreadsheet, or drop a file. A price is the most that you pay; a minimum price is the least that you sell for.", actions: undo },
      grid.element,
      fileDrop({ prompt: "Drop a CSV or Excel file here, or choose one. It replaces the tranches above.", "aria-label": "File of bids", onFiles: readFile }),
      unread,
    ),
    card(
      { title: "Prudential cover" },
      cover,
      general,
      h("div", { class: "filters" }, name.element, row(button(live ? "Submit revision" : "Submit", () => send(true), { kind: "primary" }), !live && button("Save without submitting", () => send(false)), discard)),
      live && note("The submitted tranches stand until a revision is accepted."),
    ),
  ];
}
