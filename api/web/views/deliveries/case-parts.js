import { mutate } from "../../core/api.js";
import { words } from "../../core/format.js";
import { downloadButton } from "../../ui/buttons.js";
import { dialogButton } from "../../ui/dialogs.js";
import { filters } from "../../ui/forms.js";
import { badge, card, statusBadge } from "../../ui/layout.js";
import { enumFilter, queryTable, withHint } from "../../ui/lists.js";
import { column, PAGE } from "../../ui/tables.js";
import { toast } from "../../ui/toasts.js";
import { batchButton } from "./parts.js";
import { delivers } from "./weights.js";
import { partsOf } from "./zips.js";

const STATUSES = ["QUEUED", "WAITING", "CALCULATED", "FAILED", "SET_ASIDE", "REPLACED", "WITHDRAWN"];
const TONES = { CALCULATED: "good", WAITING: "warn", SET_ASIDE: "neutral" };
const CASES = `query ($period: Month, $status: MarketCaseStatus, $first: Int!, $after: String) {
  list: marketCases(period: $period, status: $status, newestFirst: true, first: $first, after: $after) {
    ${PAGE} nodes { id name status start end error reason replacedBy downloadUrl }
  }
}`;

export function rentalsBadge({ status, overdue }) {
  if (overdue) return badge("Overdue", "bad");
  return status === "FINAL" ? statusBadge(status) : badge(status === "CALCULATING" ? "Calculating" : "Incomplete", "warn");
}

async function sendCases(whole, values, partly) {
  const parts = await partsOf(whole);
  for (const [index, file] of parts.entries()) {
    if (parts.length > 1) partly(index, parts.length);
    const { ignoredFiles } = await mutate("uploadMarketCases", { file, ...values }, "ignoredFiles");
    if (ignoredFiles.length) toast(`Ignored in ${whole.name}, being part of no case: ${ignoredFiles.slice(0, 5).join(", ")}${ignoredFiles.length > 5 ? " and more" : ""}.`);
  }
}

export const deliverCases = (done) =>
  delivers() && batchButton("Deliver cases", {
    lead: "A month's rentals are advised to the Clearing Manager as soon as its cases cover it exactly once.",
    hint: "Solved market cases, each a zip, or a zip of a day's cases. To resume, send the same files again.",
    fields: [{ name: "reason", label: "Reason (for corrections)", wide: true, hint: "A case replaces an earlier one that covers the very same time." }],
    send: sendCases,
    done,
  });

function changes({ id, name }, done) {
  const reason = { name: "reason", label: "Reason", required: true, wide: true };
  return [
    dialogButton("Correct", {
      title: `Correct ${name}`, lead: "The old case counts until the new one has been calculated.", submit: "Deliver", success: "Delivered.", done,
      fields: [{ name: "file", label: "File", type: "file", required: true }, reason],
      action: (values) => mutate("uploadMarketCase", { replaces: [id], ...values }),
    }),
    dialogButton("Withdraw", {
      title: `Withdraw ${name}`, lead: "It stops counting, and stays on record.", submit: "Withdraw", kind: "danger", success: "Withdrawn.", done,
      fields: [reason],
      action: (values) => mutate("withdrawMarketCase", { id, ...values }),
    }, { kind: "danger" }),
  ];
}

/** Gives `{ card, list }`, of one period's cases or of all. */
export function casesCard(view, period) {
  const status = enumFilter(view, "status", "Status", STATUSES);
  const counts = (each) => !["REPLACED", "WITHDRAWN"].includes(each.status);
  const list = queryTable({
    label: "Market cases",
    document: CASES,
    variables: { period, status: status.value },
    pageSize: 10,
    none: "No such cases have been delivered.",
    columns: [
      column.prose("File", (each) => withHint(each.name, each.error ?? (each.replacedBy ? `Replaced by case ${each.replacedBy}.` : each.reason))),
      column.text("#", "id"),
      column.text("Status", (each) => (each.status in TONES ? badge(words(each.status), TONES[each.status]) : statusBadge(each.status))),
      column.time("From", "start"),
      column.time("To", "end"),
      column.actions((each) => [downloadButton("Download", each.downloadUrl), delivers() && counts(each) && changes(each, list.refresh)]),
    ],
  });
  return { list, card: card({ title: "Market cases", lead: "The latest to come is first.", actions: filters(view, [status.field]) }, list) };
}
