// Tables that fetch for themselves, and cells that hold more than one thing.

import { query } from "../core/api.js";
import { h } from "../core/dom.js";
import { BLANK, count, words } from "../core/format.js";
import { button } from "./buttons.js";
import { dialog } from "./dialogs.js";
import { column, pagedTable } from "./tables.js";

/** A paged table of the connection that `document` names `list`. It takes `$first` and `$after`. */
export function queryTable({ document, variables, ...options }) {
  return pagedTable({ ...options, fetchPage: async (range) => (await query(document, { ...variables, ...range })).list });
}

/** A cell's main text, with a quieter line beneath if there is one. */
export const withHint = (main, hint) => [main, hint && h("p", { class: "hint" }, hint)];

/** How many texts there are, as a button that lists them. */
export function countButton(title, noun, texts, lead) {
  if (!texts.length) return BLANK;
  const list = () => pagedTable({ label: title, rows: texts, pageSize: 12, columns: [column.prose(words(noun), String)] });
  return button(count(texts.length, noun), () => void dialog({ title }, lead && h("p", lead), list()), { kind: "quiet count" });
}

/** A filter on one of an enum's `values`, as `{ value, field }`. Any other text in the address means all. */
export function enumFilter(view, name, label, values) {
  const value = values.find((each) => each === view.query[name]);
  return { value, field: { name, label, options: [["", "Any"], ...values.map((each) => [each, words(each)])] } };
}
