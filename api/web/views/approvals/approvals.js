// The two-person policy: what waits for approval, and what was decided.

import { allNodes, mutate, query } from "../../core/api.js";
import { dateTime } from "../../core/format.js";
import { can } from "../../core/session.js";
import { downloadButton } from "../../ui/buttons.js";
import { dialogButton } from "../../ui/dialogs.js";
import { badge, callout, card, facts, page } from "../../ui/layout.js";
import { empty } from "../../ui/states.js";
import { column, PAGE, pagedTable } from "../../ui/tables.js";

/**
 * @typedef {object} HeldChange
 * @property {string} id
 * @property {string} title
 * @property {{ label: string, value: string }[]} facts
 * @property {string | null} tableUrl
 * @property {string} requestedBy
 * @property {string} expiresAt
 * @property {number} approvalsNeeded
 * @property {string[]} approvedBy
 * @property {string | null} rejectedBy
 * @property {string | null} obstacle
 */

/** @typedef {{ refresh: () => void }} View */

/** @param {boolean} waiting */
const heldChanges = (waiting) => async (/** @type {object} */ range) => {
  const fields = waiting ? "facts { label value } tableUrl expiresAt approvalsNeeded obstacle" : "status rejectedBy rejectionReason";
  const document = `query ($first: Int!, $after: String) {
    heldChanges(waiting: ${waiting}, first: $first, after: $after) { ${PAGE} nodes { id title requestedBy requestedAt approvedBy ${fields} } }
  }`;
  return (await query(document, range)).heldChanges;
};

/**
 * @param {View} view
 * @param {HeldChange} held
 */
function waitingCard(view, held) {
  const { id, title, approvalsNeeded, approvedBy } = held;
  const last = approvedBy.length + 1 >= approvalsNeeded;
  const approve = {
    lead: `${title}. ${last ? "It takes effect now, exactly as shown." : "It then waits for one more person."}`,
    action: () => mutate("approveHeldChange", { id }),
    success: "Approved.",
    done: view.refresh,
  };
  const reject = {
    fields: [{ name: "reason", label: "Reason", required: true, wide: true }],
    kind: "danger",
    /** @param {{ reason: string }} values */
    action: (values) => mutate("rejectHeldChange", { id, ...values }),
    success: "Rejected.",
    done: view.refresh,
  };
  const actions = [
    held.tableUrl && downloadButton("Download every row", held.tableUrl),
    !held.obstacle && dialogButton("Approve", approve, { kind: "primary" }),
    !can("authority") && dialogButton("Reject", reject, { kind: "danger" }),
  ];
  return card(
    { title, lead: `Requested by ${held.requestedBy}. It expires at ${dateTime(held.expiresAt)}.`, actions },
    facts({
      ...Object.fromEntries(held.facts.map(({ label, value }) => [label, value])),
      "Approved so far by": approvalsNeeded > 1 && (approvedBy.join(", ") || "Nobody. It needs two people."),
    }),
    held.obstacle && callout("info", held.obstacle),
  );
}

/**
 * @param {View} view
 * @param {boolean} on
 */
function policyButton(view, on) {
  return dialogButton(on ? "Turn off" : "Turn on", {
    lead: on ? "This too waits for a second person." : "Once it is on, turning it off needs a second person.",
    action: () => mutate("setTwoPersonPolicy", { on: !on }),
    held: view.refresh,
    done: view.refresh,
  });
}

/** @param {View} view */
export default async function approvals(view) {
  const [{ twoPersonPolicy }, waiting] = await Promise.all([query("{ twoPersonPolicy { on } }"), allNodes(heldChanges(true), 50)]);
  const { on } = twoPersonPolicy;
  const decided = pagedTable({
    label: "Decided",
    none: "Nothing has been decided yet.",
    fetchPage: heldChanges(false),
    columns: [
      column.prose("Change", "title"),
      column.time("Requested", "requestedAt"),
      column.prose("Requested by", "requestedBy"),
      column.status("Outcome", "status"),
      column.prose("Decided by", (/** @type {HeldChange} */ held) => held.rejectedBy ?? held.approvedBy.join(", ")),
      column.prose("Reason", "rejectionReason"),
    ],
  });
  return page(
    {
      title: "Approvals",
      status: on ? badge("On", "good") : badge("Off", "warn"),
      lead: "With the two-person policy on, imports, cancellations, price corrections, settlements and new staff accounts wait here.",
      actions: can("operator", "admin") && policyButton(view, on),
    },
    waiting.length ? waiting.map((/** @type {HeldChange} */ held) => waitingCard(view, held)) : card({}, empty("Nothing is waiting for a second person.")),
    card({ title: "Decided" }, decided),
  );
}
