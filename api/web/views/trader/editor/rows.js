// A portfolio being edited is rows of text. The market alone reads them, as it reads any file.

import { Refusal } from "../../../core/errors.js";

/** Each cell's name in a row, and its heading in a file, in the grid's order. */
const HEADINGS = {
  side: "side", type: "type", source: "source", sink: "sink", mw: "mw",
  price: "price", minimumPrice: "minimum_price", ftrId: "ftr_id",
};
const CELLS = Object.keys(HEADINGS);
export const CELL_FIELDS = CELLS.join(" ");

/** The most tranches that a preview lists. A larger portfolio is sent and revised as a file. */
export const MOST_ROWS = 10_000;

// The heading is a file's first row.
const FIRST_ROW = 2;

export function rowOf(values) {
  return Object.fromEntries(CELLS.map((cell) => [cell, values[cell] ?? ""]));
}

/** A sale is shown by the least that it takes, unless the seller offers to pay. */
export const rowOfTranche = (tranche) => rowOf({ ...tranche, [tranche.side === "SELL" && tranche.price <= 0 ? "price" : "minimumPrice"]: "" });

/** Traders often ladder one product, so a new row starts with the product above it. */
export function rowAfter({ side, type, source, sink } = { side: "BUY", type: "OPTION" }) {
  return rowOf({ side, type, source, sink });
}

export const isStarted = (row) => row.imported || Boolean(row.mw || row.price || row.minimumPrice);

export function fileOf(rows) {
  const line = (cells) => cells.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(",");
  const lines = [Object.values(HEADINGS).join(","), ...rows.map((row) => line(CELLS.map((cell) => row[cell])))];
  return { name: "tranches", text: lines.join("\n") };
}

const cellAt = (path) => path[0] === "file" && CELLS.find((cell) => HEADINGS[cell] === path[2]);

/** Gives `{ findings, general }`: what the market said of each of `rows`, and its other faults. */
export function placeFindings(rows, { errors, tranches = [] }) {
  const findings = new Map(rows.map((row) => [row, { faults: [] }]));
  const at = (number) => findings.get(rows[number - FIRST_ROW]);
  for (const { row, ...read } of tranches) Object.assign(at(row), read);
  const general = [];
  for (const fault of errors) {
    const found = fault.path[0] === "file" && at(fault.path[1]);
    // The grid shows the place, and numbers its rows from 1.
    const message = fault.message.replace(/^tranches(, row \d+)?(, column \w+)?: /, "");
    (found ? found.faults : general).push({ ...fault, message, cell: cellAt(fault.path) });
  }
  return { findings, general };
}

/** A previewed file's rows, faulty ones included, so that they can be mended in the grid. */
export function rowsOfPreview({ errors, tranches, unreadRows }) {
  const numbered = [
    ...tranches.map(({ row, tranche }) => [row, rowOfTranche(tranche)]),
    ...unreadRows.map((unread) => [unread.row, rowOf(unread)]),
  ].sort(([a], [b]) => a - b);
  const numbers = new Set(numbered.map(([number]) => String(number)));
  // A fault with no cell here, such as another month, would vanish, and the bid would go in unseen.
  const lost = errors.filter(({ path }) => path[0] === "file" && !(numbers.has(path[1]) && cellAt(path)));
  if (lost.length) throw new Refusal(lost);
  if (!numbered.length) throw new Refusal(errors);
  return numbered.map(([, row]) => ({ ...row, imported: true }));
}

/** Whether copied cells begin with headings, and so are a whole file. */
export function hasHeadings(text) {
  const [first] = text.trimStart().split("\n");
  return /\b(source|from)\b/i.test(first) && /\b(sink|to)\b/i.test(first);
}

/** Write copied cells over `rows`, rightwards and downwards, as a spreadsheet would. */
export function pasteCells(rows, text, top, cell) {
  const lines = text.split(/\r?\n/).filter((line) => line.trim()).map((line) => line.split("\t"));
  const left = /^(buy|sell)$/i.test(lines[0]?.[0].trim()) ? 0 : CELLS.indexOf(cell);
  if (lines.some((cells) => cells.slice(CELLS.length - left).some((value) => value.trim()))) {
    throw Refusal.of("INVALID_VALUE", "Those cells are wider than the grid. Copy them with their headings.");
  }
  lines.forEach((cells, down) => {
    const row = (rows[top + down] ??= rowAfter(rows.at(-1)));
    CELLS.slice(left, left + cells.length).forEach((name, across) => (row[name] = cells[across].trim()));
    row.imported = true;
  });
}
