// A field is `{ name, label, type, value, required, hint, unit, options, wide }`, and anything
// else is an attribute of its control. A dotted name nests its value.

import { fill, h } from "../core/dom.js";
import { Refusal } from "../core/errors.js";
import { fromWallTime, wallTime } from "../core/format.js";
import { unit as unitLabel } from "./layout.js";

let lastId = 0;

/** An option is its value, or `[value, label]`. */
export function select(options, value, attributes = {}) {
  const option = (each) => {
    const [key, label = key] = [each].flat();
    return h("option", { value: key, selected: String(key) === String(value ?? "") }, label);
  };
  return h("select", attributes, options.map(option));
}

/** A place to drop or choose files. The input itself covers it, so keyboards and drops just work. */
export function fileDrop({ prompt = "Drop a file here, or choose one", onFiles, ...attributes }) {
  const chosen = h("strong");
  const input = h("input", { type: "file", ...attributes });
  const element = h("div", { class: "file-drop" }, chosen, h("span", prompt), input);
  input.addEventListener("change", () => {
    const files = [...input.files];
    if (!onFiles) return fill(chosen, files.length > 3 ? `${files.length} files` : files.map((file) => file.name).join(", "));
    // Emptied, so that choosing the same file again after mending it counts as a change.
    input.value = "";
    if (files.length) onFiles(files);
  });
  for (const type of ["dragenter", "dragleave", "drop"]) {
    input.addEventListener(type, () => element.classList.toggle("over", type === "dragenter"));
  }
  return Object.assign(element, { input });
}

function checked(pattern, message, convert = String) {
  return (text, name) => {
    if (!pattern.test(text)) throw Refusal.of("INVALID_VALUE", message, ...name.split("."));
    return convert(text);
  };
}

const DECIMAL = /^[-−]?\$?(\d+|\d{1,3}(,\d{3})+|(?=\.\d))(\.\d+)?$/;

// For each type of typed field: its control's attributes, and how its text becomes an API value.
const TYPED = {
  decimal: [{ inputmode: "decimal" }, checked(DECIMAL, "Give a number, such as 12.5.", (text) => text.replace("−", "-").replace(/[$,]/g, ""))],
  float: [{ inputmode: "decimal" }, checked(/^-?(\d+\.?\d*|\.\d+)(e-?\d{1,2})?$/, "Give a number, such as 12.5.", Number)],
  integer: [{ inputmode: "numeric" }, checked(/^-?\d{1,9}$/, "Give a whole number.", Number)],
  month: [{ type: "month", placeholder: "2027-04" }, checked(/^\d{4}-(0[1-9]|1[0-2])$/, "Give a month, such as 2027-04.")],
  datetime: [{ type: "datetime-local", max: "9999-12-31T23:59" }, fromWallTime],
};

function controlOf({ type = "text", value, options, name, ...attributes }) {
  attributes.name = name;
  if (type === "file") {
    const drop = fileDrop(attributes);
    const { input } = drop;
    return { shown: drop, input, read: () => (input.files.length && input.multiple ? [...input.files] : (input.files[0] ?? null)) };
  }
  if (type === "checkbox") {
    const input = h("input", { type, checked: Boolean(value), ...attributes });
    return { input, read: () => input.checked };
  }
  const [own = { type }, convert = String] = TYPED[type] ?? [];
  let input;
  if (options) input = select(options, value, attributes);
  else if (type === "textarea") input = h("textarea", { rows: 4, ...attributes }, value);
  else input = h("input", { ...own, value: type === "datetime" && value ? wallTime(value) : value, ...attributes });
  const read = () => {
    const text = type === "password" ? input.value : input.value.trim();
    return text === "" ? null : convert(text, name);
  };
  return { input, read };
}

/** Gives `{ name, element, input, read(), showFaults(faults) }`. */
export function field({ label, hint, unit, wide, ...spec }) {
  const id = `field-${++lastId}`;
  const { input, shown = input, read } = controlOf({ ...spec, id, "aria-describedby": `${id}-hint ${id}-error` });
  const error = h("p", { class: "field-error", id: `${id}-error` });
  const element = h(
    "div",
    { class: ["field", (wide ?? ["textarea", "file", "checkbox"].includes(spec.type)) && "wide"] },
    spec.type === "checkbox"
      ? h("label", { class: "check" }, input, h("span", label))
      : [h("label", { for: id }, label, unitLabel(unit ?? (spec.type === "datetime" && "NZ time"))), shown],
    hint && h("p", { class: "hint", id: `${id}-hint` }, hint),
    error,
  );
  const showFaults = (faults) => {
    input.setAttribute("aria-invalid", faults.length > 0);
    fill(error, faults.map((fault) => fault.message).join("\n"));
  };
  return { name: spec.name, element, input, read, showFaults };
}
