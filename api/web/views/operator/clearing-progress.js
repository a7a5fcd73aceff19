import { fill, h } from "../../core/dom.js";
import { count, month } from "../../core/format.js";
import { meter, note } from "../../ui/layout.js";

const PROGRESS = `subscription ($auction: String, $after: String) {
  clearingProgress(auction: $auction, after: $after) { cursor period stage periodsDone periodsTotal }
}`;

/** How far a worker has come, live, from the window's close until the result has been checked. */
export function clearingProgress(view, { name, status }) {
  if (status === "CLOSED") return note("The window has closed, and the auction is waiting for a worker.");
  if (status !== "CLEARING") return null;
  const element = h("div", { class: "stack tight", role: "status" }, note("A worker has started."));
  // From the beginning, since only these events say what was done before the page opened.
  view.follow(PROGRESS, { auction: name, after: null }, ({ period, stage, periodsDone, periodsTotal }) => {
    const latest = stage === "SOLVING" ? `Solving ${month(period)}.` : `${month(period)} passed its check.`;
    fill(element, meter("Periods cleared", periodsTotal, { value: periodsDone }), note(`${periodsDone} of ${count(periodsTotal, "period")} cleared. ${latest}`));
  });
  return element;
}
