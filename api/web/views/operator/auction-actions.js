// What the viewer may do to an auction at its present stage.

import { mutate } from "../../core/api.js";
import { address, navigate } from "../../core/router.js";
import { can } from "../../core/session.js";
import { linkButton } from "../../ui/buttons.js";
import { dialogButton } from "../../ui/dialogs.js";
import { toast } from "../../ui/toasts.js";

export const auctionsAddress = () => (can("operator") ? "/operator/auctions" : "/authority");
export const auctionAddress = (name) => (can("operator") ? address`/operator/auctions/${name}` : address`/authority/auctions/${name}`);

export const NOTICE_REASON = { name: "reason", label: "Reason (optional)", hint: "It goes in the special notice.", wide: true };

export const windowFields = ({ opensAt, closesAt, resultsAt } = {}) => [
  { name: "opensAt", label: "Opens", type: "datetime", value: opensAt, required: true },
  { name: "closesAt", label: "Closes", type: "datetime", value: closesAt, required: true, hint: "At least four hours later." },
  { name: "resultsAt", label: "Results due", type: "datetime", value: resultsAt, required: Boolean(resultsAt), hint: !resultsAt && "By default, 16:00 on the next business day." },
];

export const WARNINGS = "warnings { message }";
export const showWarnings = ({ warnings }) => warnings.forEach(({ message }) => toast(message, "warn"));

/** Gives each control by name, or false where it does not apply. */
export function auctionActions(view, { name, status, closesAt, obstacles = [] }) {
  const unpublishable = status === "CLEARED" && obstacles.some(({ code }) => code === "PERIOD_ENDED");
  const operatorAt = (...stages) => can("operator") && stages.includes(status);
  const act = (label, mutation, options, kind) =>
    dialogButton(label, { title: `${label} ${name}`, submit: label, done: view.refresh, action: (values) => mutate(mutation, { auction: name, ...values }), ...options }, { kind });
  return {
    edit: operatorAt("SCHEDULED", "OPEN", "CLOSED", "CLEARING", "CLEARED") && linkButton(`${auctionAddress(name)}/edit`, "Edit"),
    extend: operatorAt("OPEN") && act("Extend the close", "updateAuction", {
      title: `Extend the close of ${name}`,
      lead: "Bidders are told in a special notice. Results become due at 16:00 on the next business day after the new close.",
      fields: [{ name: "closesAt", label: "Closes", type: "datetime", value: closesAt, required: true }, NOTICE_REASON],
      success: "Extended.",
    }),
    reschedule: operatorAt("SCHEDULED", "SUSPENDED", "FAILED", unpublishable && "CLEARED") && act("Reschedule", "rescheduleAuction", {
      lead: "Any unpublished result is discarded. Portfolios are kept, and must be submitted again. Periods that will have begun are dropped.",
      fields: [...windowFields(), NOTICE_REASON],
      action: (values) => mutate("rescheduleAuction", { auction: name, ...values }, WARNINGS).then(showWarnings),
      success: "Rescheduled.",
    }),
    remove: operatorAt("SCHEDULED") && act("Delete", "deleteAuction", {
      lead: "The auction leaves the calendar. One that has ever opened cannot be deleted.",
      fields: [NOTICE_REASON],
      kind: "danger",
      success: "Deleted.",
      done: () => navigate(auctionsAddress()),
    }, "danger"),
    rerun: operatorAt("FAILED", "CLEARED") && act("Clear again", "rerunClearing", {
      title: `Clear ${name} again`,
      lead: "A worker clears the same bids against the FTRs held now. Any unpublished result is replaced.",
      success: "Queued.",
    }),
    publish: operatorAt("CLEARED") && !unpublishable && act("Publish", "publishAuction", {
      lead: "The awards go into the register, the prices become public, and the Clearing Manager is told. This cannot be undone.",
      success: "Published.",
    }, "primary"),
    suspend: can("authority") && !["PUBLISHED", "SUSPENDED"].includes(status) && act("Suspend", "suspendAuction", {
      lead: "Bidding and clearing stop at once, and nothing is published. The operator can then give the auction a new window.",
      fields: [{ name: "reason", label: "Reason", type: "textarea", required: true, maxlength: 2000, hint: "Everyone is told this, in a special notice." }],
      kind: "danger",
      success: "Suspended.",
    }, "danger"),
  };
}
