import { fill, h } from "../../core/dom.js";
import { faultsOf, Refusal } from "../../core/errors.js";
import { count, month } from "../../core/format.js";
import { dialogButton } from "../../ui/dialogs.js";
import { meter, note } from "../../ui/layout.js";
import { toast } from "../../ui/toasts.js";

const LEAST_GAP_MS = 1500;
const STOPS_A_BATCH = ["OFFLINE", "UNAVAILABLE", "UNAUTHENTICATED", "FORBIDDEN", "RATE_LIMITED"];

export const RENTALS_PROGRESS = "subscription ($period: Month, $after: String) { rentalsProgress(period: $period, after: $after) { cursor } }";

/** A month can bring thousands of events, and one refresh covers all that came meanwhile. */
export function throttled(refresh) {
  let timer = null;
  return () => {
    timer ??= setTimeout(() => {
      timer = null;
      refresh();
    }, LEAST_GAP_MS);
  };
}

export const periodFields = (firstHint) => [
  { name: "firstPeriod", label: "First period (optional)", type: "month", hint: firstHint },
  { name: "lastPeriod", label: "Last period (optional)", type: "month", hint: "By default, there is none." },
];

export function periodsCovered({ firstPeriod: first, lastPeriod: last }) {
  if (first && last) return `${month(first)}–${month(last)}`;
  return first ? `From ${month(first)}` : last ? `To ${month(last)}` : "Every period";
}

/**
 * A dialog that delivers many files, one at a time, through `send(file, values, partly)`. A refused file
 * does not stop the rest, and sending again tries only those that have not been taken.
 */
export function batchButton(label, { hint, fields = [], send, done, ...options }) {
  const progress = h("div", { class: "stack tight", role: "status" });
  const taken = new WeakSet();
  async function action({ files, ...values }) {
    const faults = [];
    for (const [index, file] of files.entries()) {
      // Cancel closes the dialog, which stops the batch.
      if (!progress.isConnected || faults.some(({ code }) => STOPS_A_BATCH.includes(code))) break;
      if (taken.has(file)) continue;
      fill(progress, meter("Files sent", files.length, { value: index }), note(`Sending ${file.name}, ${index + 1} of ${files.length}.`));
      const named = (message) => (message.includes(file.name) ? message : `${file.name}: ${message}`);
      const partly = (done, all) => fill(progress, meter("Files sent", files.length, { value: index + done / all }), note(`Sending ${file.name}, part ${done + 1} of ${all}.`));
      await send(file, values, partly).then(
        () => taken.add(file),
        (error) => faults.push(...faultsOf(error).map(({ code, message }) => ({ code, message: named(message), path: [] }))),
      );
    }
    const delivered = files.filter((file) => taken.has(file)).length;
    const outcome = `${delivered} of ${count(files.length, "file")} delivered.`;
    fill(progress, note(outcome));
    if (!faults.length) toast(outcome);
    if (delivered) await done?.();
    if (faults.length) throw new Refusal(faults);
  }
  const files = { name: "files", label: "Files", type: "file", multiple: true, required: true, prompt: "Drop files here, or choose some", hint };
  return dialogButton(label, { ...options, fields: [files, ...fields, progress], submit: "Deliver", action }, { kind: "primary" });
}
