import { mutate } from "../../core/api.js";
import { addMonths, month } from "../../core/format.js";
import { thisMonth } from "../../core/market.js";
import { address } from "../../core/router.js";
import { can } from "../../core/session.js";
import { downloadButton, link } from "../../ui/buttons.js";
import { dialogButton } from "../../ui/dialogs.js";
import { card, page } from "../../ui/layout.js";
import { queryTable } from "../../ui/lists.js";
import { column, PAGE } from "../../ui/tables.js";

const REPORTS = `query ($first: Int!, $after: String) {
  list: monthlyReports(first: $first, after: $after) { ${PAGE} nodes { month revision madeAt dueAt downloadUrl } }
}`;

export default function reports(view) {
  const list = queryTable({
    label: "Monthly reports",
    document: REPORTS,
    none: "No report has been made yet.",
    columns: [
      column.text("Month", (report) => link(address`/authority/reports/${report.month}?revision=${report.revision}`, month(report.month))),
      column.count("Revision", "revision"),
      column.time("Made", "madeAt"),
      // It is due at the midnight that ends this day.
      column.date("Due by", ({ dueAt }) => Date.parse(dueAt) - 1),
      column.actions(({ downloadUrl }) => downloadButton("Download Excel", downloadUrl)),
    ],
  });
  view.follow("subscription ($after: String) { monthlyReportMade(after: $after) { cursor } }", {}, list.refresh);
  const make = dialogButton("Make a report", {
    lead: "Makes a month's report ahead of the timetable, or a new revision of it. Earlier revisions are kept.",
    fields: [{ name: "month", label: "Month", type: "month", required: true, value: addMonths(thisMonth(), -1) }],
    success: "Made.",
    action: (values) => mutate("makeMonthlyReport", values),
  });
  return page({ title: "Monthly reports", lead: "Each is made on the eighth business day after its month.", actions: can("operator") && make }, card({}, list));
}
