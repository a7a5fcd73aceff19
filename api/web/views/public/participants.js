import { query } from "../../core/api.js";
import { words } from "../../core/format.js";
import { address } from "../../core/router.js";
import { link, linkButton } from "../../ui/buttons.js";
import { card, page } from "../../ui/layout.js";
import { withHint } from "../../ui/lists.js";
import { column, PAGE, pagedTable } from "../../ui/tables.js";

const PARTICIPANTS = `query ($first: Int!, $after: String) {
  participants(first: $first, after: $after) { ${PAGE} nodes { code name roles status suspendedFrom registeredAt } }
}`;

export default function participants() {
  const list = pagedTable({
    label: "Participants",
    none: "No company has been registered yet.",
    fetchPage: async (range) => (await query(PARTICIPANTS, range)).participants,
    columns: [
      column.prose("Company", ({ name, suspendedFrom }) => withHint(name, suspendedFrom.length ? `Suspended from ${suspendedFrom.join(" and ").toLowerCase()}` : null)),
      column.text("Code", "code"),
      column.text("Roles", ({ roles }) => roles.map(words).join(", ")),
      column.status("Status", "status"),
      column.date("Registered", "registeredAt"),
      column.actions(({ code, roles }) => roles.includes("FTR") && link(address`/register?holder=${code}`, "Its FTRs")),
    ],
  });
  return page({ title: "Participants", actions: linkButton("/apply", "Apply to take part") }, card({}, list));
}
