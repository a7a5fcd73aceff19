import { mutate } from "../../core/api.js";
import { Refusal } from "../../core/errors.js";
import { address } from "../../core/router.js";
import { can } from "../../core/session.js";
import { button, linkButton } from "../../ui/buttons.js";
import { dialogButton } from "../../ui/dialogs.js";
import { filters } from "../../ui/forms.js";
import { badge, card, page, row, statusBadge } from "../../ui/layout.js";
import { enumFilter, queryTable, withHint } from "../../ui/lists.js";
import { column, PAGE } from "../../ui/tables.js";
import { certificateCell, certificateDialog } from "./certificates.js";
import { rolesInWords } from "./parts.js";

const ROLES = { FTR: "Bids for and holds FTRs", GENERATOR: "Generates, and bids in the must-run auction", PURCHASER: "Purchases, and shares in must-run revenue" };
const SUSPENSIONS = [["", "All trading: its users can only read"], ["AUCTIONS", "FTR auctions alone"], ["ASSIGNMENTS", "Assignments alone"]];
const REASON = { name: "reason", label: "Reason", type: "textarea", required: true, hint: "The company is told this, and the public is not." };
const WAIVER = { name: "reason", label: "Why it gets the FTR role without applying", type: "textarea", hint: "Optional. It is recorded with the requirements that this waives." };
const PARTICIPANTS = `query ($status: ParticipantStatus, $role: ParticipantRole, $first: Int!, $after: String) {
  list: participants(status: $status, role: $role, first: $first, after: $after) { ${PAGE} nodes { code name roles status suspendedFrom statusReason registeredAt certificate { status validUntil } } }
}`;

const roleFields = (roles) => Object.entries(ROLES).map(([role, label]) => ({ name: `role.${role}`, label, type: "checkbox", value: roles.includes(role) }));

const standing = ({ status, suspendedFrom }) => row(suspendedFrom.length ? suspendedFrom.map((activity) => badge(`No ${activity.toLowerCase()}`, "warn")) : statusBadge(status));

function withRoles({ role, ...values }) {
  const roles = Object.keys(role).filter((name) => role[name]);
  if (!roles.length) throw Refusal.of("INVALID_VALUE", "Choose at least one role.", "role", "PURCHASER");
  return { ...values, roles };
}

function actions({ code, name, roles, status, suspendedFrom }, done) {
  const changeStanding = (label, mutation, lead, options) =>
    dialogButton(label, {
      title: `${label} ${name}`, lead, submit: label, success: "Done.", done,
      fields: [REASON],
      action: (values) => mutate(mutation, { code, ...values }),
      ...options,
    }, { kind: options?.kind });
  return [
    can("admin") && linkButton(address`/admin/access?participant=${code}`, "Users"),
    dialogButton("Rename", {
      title: `Rename ${name}`, lead: `Its code stays ${code}. A public notice gives the old name and the new.`, submit: "Rename", success: "Renamed.", done,
      fields: [{ name: "name", label: "Name", value: name, required: true, wide: true }],
      action: (values) => mutate("renameParticipant", { code, ...values }),
    }),
    status !== "CANCELLED" && [
      dialogButton("Roles", {
        title: `Roles of ${name}`, lead: "To trade FTRs, a company must be on the Clearing Manager's list.", submit: "Save", success: "Saved.", done,
        fields: [...roleFields(roles), ...(roles.includes("FTR") ? [] : [WAIVER])],
        action: (values) => mutate("setParticipantRoles", withRoles({ code, ...values })),
      }),
      roles.includes("FTR") && button("Certificate", () => certificateDialog({ code, name }, done)),
      status === "ACTIVE" && changeStanding("Suspend", "suspendParticipant", "It takes effect at once. Unless it is from assignments alone, the company's bids in unpublished auctions are retracted, and any that has closed clears again.", {
        fields: [{ name: "only", label: "From", options: SUSPENSIONS, wide: true }, REASON],
      }),
      (status === "SUSPENDED" || suspendedFrom.length > 0) && changeStanding("Reinstate", "reinstateParticipant", "It may trade again. Bids that were retracted stay so."),
      changeStanding("Deregister", "cancelParticipant", "Its registration is cancelled for good, and its users cannot sign in. It wins nothing in unpublished auctions. Its FTRs are still settled, and the Clearing Manager can assign them.", { kind: "danger" }),
    ],
  ];
}

export default function participants(view) {
  const status = enumFilter(view, "status", "Status", ["ACTIVE", "SUSPENDED", "CANCELLED"]);
  const role = enumFilter(view, "role", "Role", Object.keys(ROLES));
  const list = queryTable({
    label: "Companies",
    document: PARTICIPANTS,
    variables: { status: status.value, role: role.value },
    none: "There are no such companies.",
    columns: [
      column.prose("Company", ({ name, statusReason }) => withHint(name, statusReason)),
      column.text("Code", "code"),
      column.text("Status", standing),
      column.text("Roles", rolesInWords),
      column.text("Certificate", ({ roles, certificate }) => roles.includes("FTR") && certificateCell(certificate)),
      column.date("Registered", "registeredAt"),
      column.actions((participant) => actions(participant, list.refresh)),
    ],
  });
  view.follow("subscription ($after: String) { participantStatus(after: $after) { cursor } }", {}, list.refresh);
  const add = dialogButton("Add a company", {
    lead: "Registers it without an application, such as one from an earlier system. The administrator then adds its users.",
    fields: [{ name: "name", label: "Name", required: true }, { name: "code", label: "Participant code", required: true, hint: "As the Clearing Manager has it." }, ...roleFields(["FTR"]), WAIVER],
    submit: "Add",
    success: "Added.",
    action: (values) => mutate("addParticipant", withRoles(values)),
    done: list.refresh,
  }, { kind: "primary" });
  return page({ title: "Companies", lead: "The register of participants.", actions: add }, filters(view, [status.field, role.field]), card({}, list));
}
