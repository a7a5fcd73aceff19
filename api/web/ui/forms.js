import { fill, h } from "../core/dom.js";
import { faultsOf, Refusal } from "../core/errors.js";
import { whileBusy } from "./buttons.js";
import { field } from "./fields.js";
import { row } from "./layout.js";

const MOST_FAULTS_ON_A_FIELD = 3;

export const faultList = (faults) => (faults.length === 1 ? faults[0].message : h("ul", faults.map((fault) => h("li", fault.message))));

/**
 * `action(values)` gets the fields' values in the shape of a mutation's input, without the empty
 * ones. Each fault that it throws is shown on the field that its path names, or else below them.
 * Among the `fields` may be elements, and controls that are already made, such as a `rowsField`.
 * `onEdit(values)` runs as the user types, with null while a value cannot be read.
 */
export function form({ fields = [], submit, kind = "primary", action, buttons, onEdit }) {
  const parts = fields.filter(Boolean).map((spec) => (spec instanceof Node || spec.read ? spec : field(spec)));
  const controls = parts.filter((part) => !(part instanceof Node));
  const general = h("div", { class: "form-error", role: "alert" });
  const send = h("button", { type: "submit", class: kind }, submit);

  function showFaults(faults) {
    let rest = faults;
    for (const control of controls) {
      const own = rest.filter((fault) => `${fault.path.join(".")}.`.startsWith(`${control.name}.`));
      const placed = own.length <= MOST_FAULTS_ON_A_FIELD ? own : [];
      control.showFaults(placed);
      rest = rest.filter((fault) => !placed.includes(fault));
    }
    fill(general, rest.length > 0 && faultList(rest));
    element.querySelector('[aria-invalid="true"]')?.focus();
  }

  function onsubmit(event) {
    event.preventDefault();
    whileBusy(send, async () => {
      showFaults([]);
      await action(valuesOf(controls));
    }).catch((error) => showFaults(faultsOf(error)));
  }

  const laidOut = parts.map((part) => part.element ?? h("div", { class: "field wide" }, part));
  const element = h("form", { class: "stack", onsubmit }, parts.length > 0 && h("div", { class: "fields" }, laidOut), general, row(send, buttons));
  if (onEdit) element.addEventListener("input", () => onEdit(readable(controls)));
  return element;
}

function readable(controls) {
  try {
    return valuesOf(controls);
  } catch {
    return null;
  }
}

function valuesOf(controls) {
  const [values, faults] = [{}, []];
  for (const { name, read } of controls) {
    try {
      const value = read();
      if (value === null) continue;
      const steps = name.split(".");
      const last = steps.pop();
      steps.reduce((inner, step) => (inner[step] ??= {}), values)[last] = value;
    } catch (error) {
      faults.push(...faultsOf(error));
    }
  }
  if (faults.length) throw new Refusal(faults);
  return values;
}

/** Fields whose values live in the address, so that a filtered view can be shared. */
export function filters(view, specs, ...after) {
  const filter = (spec) => {
    const control = field({ value: view.query[spec.name], ...spec });
    const apply = () => {
      try {
        view.setQuery({ [spec.name]: control.read() });
      } catch (error) {
        control.showFaults(faultsOf(error));
      }
    };
    // A date reports a change at each keystroke, so it waits until the user has finished.
    if (["date", "datetime", "month"].includes(spec.type) && !spec.options) {
      const initial = control.input.value;
      let typing = false;
      control.input.addEventListener("keydown", ({ key }) => (key === "Enter" ? apply() : (typing = true)));
      control.input.addEventListener("change", () => typing || apply());
      control.input.addEventListener("blur", () => typing && control.input.value !== initial && apply());
    } else {
      control.input.addEventListener("change", apply);
    }
    return control.element;
  };
  return h("div", { class: "filters", role: "search" }, specs.filter(Boolean).map(filter), after);
}
