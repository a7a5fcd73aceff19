import { allNodes, mutate, query } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { dateTime, dollars, month, mw, price, product, productInText } from "../../core/format.js";
import { can, session } from "../../core/session.js";
import { linkButton } from "../../ui/buttons.js";
import { dialogButton } from "../../ui/dialogs.js";
import { callout, card, entries, facts, page, row, stack, statusBadge } from "../../ui/layout.js";
import { empty } from "../../ui/states.js";
import { column, PAGE, pagedTable } from "../../ui/tables.js";
import { ftrLink } from "../public/register-parts.js";
import { differenceInWords } from "./assign.js";

const listOf = (fields) => `query ($participant: String, $status: AssignmentStatus, $first: Int!, $after: String) {
  assignments(participant: $participant, status: $status, newestFirst: true, first: $first, after: $after) { ${PAGE} nodes {
    id status ftrId period type source sink mw price differencePayment assignorName assigneeName proposedAt ${fields}
  } }
}`;
const PROPOSALS = listOf("acquisitionCost billingPeriod canAnswer canWithdraw obstacles { message }");
const HISTORY = listOf("assignedFtrId decidedAt reason");

const inWords = (each) => `${each.assignorName} assigns ${mw(each.mw)} MW of ${productInText(each)} for ${month(each.period)} to ${each.assigneeName}.`;

function proposal(assignment) {
  const { id, canAnswer, canWithdraw, obstacles } = assignment;
  const answer = (label, mutation, success, options, buttonOptions) =>
    dialogButton(label, { title: `${label} the assignment`, submit: label, lead: inWords(assignment), success, action: (values) => mutate(mutation, { id, ...values }), ...options }, buttonOptions);
  const withReason = { fields: [{ name: "reason", label: "Reason (optional)", wide: true }] };
  return stack(
    h("h3", inWords(assignment)),
    facts({
      FTR: ftrLink(assignment.ftrId),
      Proposed: dateTime(assignment.proposedAt),
      "Disclosed price": assignment.price === null ? "None" : `${price(assignment.price)} $/MW/h`,
      "Cost to the assignee": dollars(assignment.acquisitionCost),
      "Difference payment": differenceInWords(assignment),
    }),
    obstacles.map(({ message }) => callout("warn", message)),
    (canAnswer || canWithdraw) && row(
      canAnswer && answer("Confirm", "confirmAssignment", "Registered.", {}, { kind: "primary", disabled: obstacles.length > 0 }),
      canAnswer && answer("Decline", "declineAssignment", "Declined.", withReason),
      canWithdraw && answer("Withdraw", "withdrawAssignment", "Withdrawn.", withReason),
    ),
  );
}

/** One participant's assignments or, without one, all that the viewer may see. */
export async function assignmentCards(view, participant) {
  const history = pagedTable({
    label: "Assignments",
    none: "There have been no assignments.",
    fetchPage: async (range) => (await query(HISTORY, { participant, ...range })).assignments,
    columns: [
      column.date("Date", (each) => each.decidedAt ?? each.proposedAt),
      column.text("Status", (each) => statusBadge(each.status)),
      column.prose("Assignment", (each) => [`${each.assignorName} to ${each.assigneeName}`, h("p", { class: "hint" }, `${product(each)}, ${month(each.period)}. `, each.reason)]),
      column.text("FTR", (each) => ftrLink(each.assignedFtrId ?? each.ftrId)),
      column.mw("Volume", "mw"),
      column.price("Price", "price"),
      column.dollars("Difference to assignor", "differencePayment"),
    ],
  });
  const [proposals] = await Promise.all([allNodes(async (range) => (await query(PROPOSALS, { participant, status: "PROPOSED", ...range })).assignments), history.loaded]);
  view.onChange();
  view.follow("subscription ($after: String) { assignmentChanges(after: $after) { cursor } }");
  return [
    card({ title: "Waiting for an answer" }, proposals.length ? entries(proposals.map(proposal)) : empty("No proposal is waiting.")),
    card({ title: "Every assignment" }, history),
  ];
}

export default async function assignments(view) {
  return page(
    { title: "Assignments", lead: "A holder proposes, and the assignee confirms.", actions: can("bidder") && linkButton("/trader/holdings", "Assign a holding") },
    await assignmentCards(view, session.viewer.participant.code),
  );
}
