// A column is `{ label, value(row), unit, numeric, wrap, total }`; `column` makes the usual ones.

import { h } from "../core/dom.js";
import * as format from "../core/format.js";
import { button } from "./buttons.js";
import { row as inRow, statusBadge, unit } from "./layout.js";
import { empty, region } from "./states.js";

const MOST_COLUMNS_ON_A_PHONE = 2;

/** Each takes a label, a field's name or a function of the row, and anything to override. */
function kind(show, defaults) {
  return (label, field, overrides) => {
    const read = typeof field === "function" ? field : (row) => row[field];
    return { label, read, show, value: (row) => show(read(row)), ...defaults, ...overrides };
  };
}

const asGiven = (value) => value ?? format.BLANK;

export const column = {
  text: kind(asGiven),
  prose: kind(asGiven, { wrap: true }),
  words: kind(format.words),
  status: kind(statusBadge),
  month: kind(format.month),
  date: kind(format.date),
  time: kind(format.dateTime),
  count: kind(format.number, { numeric: true }),
  percent: kind(format.percent, { numeric: true }),
  mw: kind(format.mw, { numeric: true, unit: "MW" }),
  price: kind(format.price, { numeric: true, unit: "$/MW/h" }),
  dollars: kind(format.price, { numeric: true, unit: "$" }),
  actions: (buttons) => ({ label: h("span", { class: "unseen" }, "Actions"), numeric: true, value: (row) => inRow(buttons(row)) }),
};

/** `total: true` on a column sums it in a last row. `tone(row)` tints a row. */
export function table({ label, columns, rows, none = "There is nothing here yet.", tone }) {
  if (!rows.length) return empty(none);
  const shown = columns.filter(Boolean);
  // On a phone, a wide table's rows become blocks, and each cell carries its own heading.
  const caption = (each) => typeof each.label === "string" && [each.label, each.unit].filter(Boolean).join(", ");
  const cell = (each, content) =>
    h("td", { class: [each.numeric && "numeric", each.wrap && "wrap", content === format.BLANK && "blank"], "data-label": caption(each) }, content);
  const heading = (each) => h("th", { scope: "col", class: each.numeric && "numeric" }, each.label, unit(each.unit));
  const total = (each, index) => cell(each, each.total ? each.show(format.sum(rows.map(each.read))) : index === 0 && "Total");
  return h(
    "div",
    { class: "table-frame", tabindex: 0 },
    h(
      "table",
      { "aria-label": label, class: shown.length > MOST_COLUMNS_ON_A_PHONE && "wide" },
      h("thead", h("tr", shown.map(heading))),
      h("tbody", rows.map((row) => h("tr", { class: tone?.(row) }, shown.map((each) => cell(each, each.value(row)))))),
      shown.some((each) => each.total) && h("tfoot", h("tr", shown.map(total))),
    ),
  );
}

/** What `paged` needs of a connection, beside its `nodes`. */
export const PAGE = "totalCount pageInfo { hasNextPage endCursor }";

/** A region that shows a connection a page at a time. `fetchPage` takes `{ first, after }`. */
export function paged(fetchPage, show, pageSize = 25) {
  const cursors = [null];
  const turn = (move) => () => {
    move();
    return element.refresh();
  };
  const element = region(async function load() {
    const { nodes, totalCount, pageInfo } = await fetchPage({ first: pageSize, after: cursors.at(-1) });
    if (!nodes.length && cursors.length > 1) {
      cursors.pop();
      return load();
    }
    const skipped = (cursors.length - 1) * pageSize;
    const [from, to, all] = [skipped + 1, skipped + nodes.length, totalCount].map((n) => format.number(n));
    return [
      show(nodes),
      (skipped > 0 || pageInfo.hasNextPage) &&
        h(
          "div",
          { class: "pager" },
          h("span", `${from}–${to} of ${all}`),
          button("Previous", turn(() => cursors.pop()), { disabled: !skipped }),
          button("Next", turn(() => cursors.push(pageInfo.endCursor)), { disabled: !pageInfo.hasNextPage }),
        ),
    ];
  });
  return element;
}

/** A table of a connection or, given `rows`, of a long list that is already here. */
export function pagedTable({ rows, fetchPage = pagesOf(rows), pageSize, ...options }) {
  return paged(fetchPage, (nodes) => table({ ...options, rows: nodes }), pageSize);
}

function pagesOf(rows) {
  return ({ first, after }) => {
    const end = (after ?? 0) + first;
    return { nodes: rows.slice(end - first, end), totalCount: rows.length, pageInfo: { hasNextPage: end < rows.length, endCursor: end } };
  };
}
