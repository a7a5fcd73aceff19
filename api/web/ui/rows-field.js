// A field of a `form` whose value is a list, with a row of fields for each item.

import { fill, h } from "../core/dom.js";
import { faultsOf, Refusal } from "../core/errors.js";
import { button } from "./buttons.js";
import { field } from "./fields.js";
import { row as inRow } from "./layout.js";

/** `fields` are those of one row, `items` fill the first rows, and `add` labels the button for another. */
export function rowsField({ name, label, hint, fields, items = [], add, compact }) {
  const rows = [];
  const list = h("ul", { class: "entries" });
  const error = h("p", { class: "field-error" });
  const adding = button(add, () => append({}).controls[0].input.focus());

  function append(item) {
    const row = { controls: fields.map((spec) => field({ ...spec, value: item[spec.name] })) };
    const remove = () => {
      rows.splice(rows.indexOf(row), 1);
      row.element.remove();
      adding.focus();
    };
    row.element = h("li", row.controls.map((control) => control.element), button("Remove", remove, { kind: "quiet" }));
    rows.push(row);
    list.append(row.element);
    return row;
  }

  function read() {
    const faults = [];
    const entry = (control, index) => {
      try {
        const value = control.read();
        return value === null ? [] : [[control.name, value]];
      } catch (refusal) {
        faults.push(...faultsOf(refusal).map((fault) => ({ ...fault, path: [name, String(index), control.name] })));
        return [];
      }
    };
    const values = rows.map(({ controls }, index) => Object.fromEntries(controls.flatMap((control) => entry(control, index))));
    if (faults.length) throw new Refusal(faults);
    return values;
  }

  function showFaults(faults) {
    const controlOf = ({ path: [, index, key] }) => rows[index]?.controls.find((control) => control.name === key);
    for (const control of rows.flatMap((row) => row.controls)) control.showFaults(faults.filter((fault) => controlOf(fault) === control));
    fill(error, faults.filter((fault) => !controlOf(fault)).map((fault) => fault.message).join("\n"));
  }

  items.forEach(append);
  const element = h("fieldset", { class: ["field wide rows-field", compact && "compact"] }, h("legend", label), hint && h("p", { class: "hint" }, hint), list, error, inRow(adding));
  return { name, element, read, showFaults };
}
