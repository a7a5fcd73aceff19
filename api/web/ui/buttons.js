import { download } from "../core/api.js";
import { h } from "../core/dom.js";
import { toastError } from "./toasts.js";

/** Run `work` unless the control is already at it, so that a double click acts once. */
export async function whileBusy(control, work) {
  if (control.getAttribute("aria-busy") === "true") return;
  control.setAttribute("aria-busy", true);
  try {
    await work();
  } finally {
    control.removeAttribute("aria-busy");
  }
}

/** `kind` is primary, danger or quiet. A refusal from `action` is shown to the user. */
export function button(label, action, { kind, ...attributes } = {}) {
  const onclick = () => whileBusy(element, action).catch(toastError);
  const element = h("button", { type: "button", class: kind, onclick, ...attributes }, label);
  return element;
}

export const link = (href, ...label) => h("a", { href }, label);
export const linkButton = (href, label, { kind } = {}) => h("a", { href, class: ["button", kind] }, label);
export const downloadButton = (label, address, options) => button(label, () => download(address), options);
