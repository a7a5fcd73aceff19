// What the market passed over in the last file that it read. It stays until it is dismissed.

import { fill, h } from "../core/dom.js";

/** @typedef {{ message: string }} FileWarning */

export const fileWarningsBanner = h("div", { class: "file-warnings", role: "status" });

/** @param {FileWarning[]} warnings @param {unknown} [control] */
export function fileWarningList(warnings, control) {
  if (!warnings.length) return null;
  const items = warnings.map(({ message }) => h("li", message));
  return h("div", { class: ["callout", "warn"] }, h("strong", "Check how your file was read"), h("ul", items), control);
}

/** @param {FileWarning[]} warnings */
export function showFileWarnings(warnings) {
  const dismiss = h("button", { type: "button", onclick: () => showFileWarnings([]) }, "Dismiss");
  fill(fileWarningsBanner, fileWarningList(warnings, dismiss));
  if (warnings.length) fileWarningsBanner.scrollIntoView({ block: "center" });
}
