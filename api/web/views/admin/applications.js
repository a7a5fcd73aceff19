import { count } from "../../core/format.js";
import { address } from "../../core/router.js";
import { link } from "../../ui/buttons.js";
import { filters } from "../../ui/forms.js";
import { badge, card, page } from "../../ui/layout.js";
import { enumFilter, queryTable } from "../../ui/lists.js";
import { column, PAGE } from "../../ui/tables.js";
import { APPLICATION_CHANGES, rolesInWords } from "./parts.js";

const APPLICATIONS = `query ($status: ApplicationStatus, $first: Int!, $after: String) {
  list: applications(status: $status, first: $first, after: $after) { ${PAGE} nodes { id name code roles status appliedAt obstacles { code } } }
}`;

function checks({ status, obstacles }) {
  if (status !== "PENDING") return null;
  return obstacles.length ? badge(count(obstacles.length, "obstacle"), "bad") : badge("Can be approved", "good");
}

export default function applications(view) {
  const status = enumFilter(view, "status", "Status", ["PENDING", "APPROVED", "REJECTED"]);
  const list = queryTable({
    label: "Applications",
    document: APPLICATIONS,
    variables: { status: status.value },
    none: status.value ? "There are no such applications." : "No company has applied yet.",
    columns: [
      column.prose("Company", ({ id, name }) => link(address`/admin/applications/${id}`, name)),
      column.status("Status", "status"),
      column.text("Checks", checks),
      column.text("Code", "code"),
      column.text("Roles", rolesInWords),
      column.time("Applied", "appliedAt"),
    ],
  });
  view.follow(APPLICATION_CHANGES, {}, list.refresh);
  return page({ title: "Applications", lead: "Companies that ask to take part, newest first.", actions: filters(view, [status.field]) }, card({}, list));
}
