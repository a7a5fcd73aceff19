import { h } from "../core/dom.js";
import { faultsOf } from "../core/errors.js";

export const toasts = h("div", { class: "toasts", role: "status" });

export function toast(message, tone = "good") {
  const element = h("div", { class: ["toast", tone] }, message);
  toasts.append(element);
  if (toasts.childElementCount > 3) toasts.firstChild.remove();
  setTimeout(() => element.remove(), tone === "bad" ? 12_000 : 5000);
}

export function toastError(error) {
  toast(faultsOf(error).slice(0, 3).map((fault) => fault.message).join(" "), "bad");
}
