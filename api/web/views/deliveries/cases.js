import { month } from "../../core/format.js";
import { address } from "../../core/router.js";
import { link } from "../../ui/buttons.js";
import { card, page } from "../../ui/layout.js";
import { queryTable } from "../../ui/lists.js";
import { column, PAGE } from "../../ui/tables.js";
import { casesCard, deliverCases, rentalsBadge } from "./case-parts.js";
import { RENTALS_PROGRESS, throttled } from "./parts.js";
import { deliverSeconds } from "./weights.js";

const MONTHS = `query ($first: Int!, $after: String) { list: rentalsHistory(newestFirst: true, first: $first, after: $after) {
  ${PAGE} nodes { period status overdue dueAt cases { calculated failed } amounts { total } advice { madeAt } }
} }`;

export default function cases(view) {
  const months = queryTable({
    label: "Each month", document: MONTHS, pageSize: 6, none: "No case has been delivered for any month.",
    columns: [
      column.text("Period", ({ period }) => link(address`/deliveries/cases/${period}`, month(period))),
      column.text("Status", rentalsBadge),
      column.count("Cases calculated", (each) => each.cases.calculated),
      column.count("Failed", (each) => each.cases.failed),
      column.dollars("Rentals", ({ amounts }) => amounts.total),
      column.time("Due by", "dueAt"),
      column.time("Advised", ({ advice }) => advice?.madeAt),
    ],
  });
  const all = casesCard(view);
  const refresh = () => Promise.all([months.refresh(), all.list.refresh()]);
  view.onChange(refresh);
  view.follow(RENTALS_PROGRESS, {}, throttled(refresh));
  return page(
    { title: "Cases and rentals", lead: "Rentals are calculated from the wholesale market's solved cases.", actions: [deliverSeconds(refresh), deliverCases(refresh)] },
    card({ title: "Each month" }, months),
    all.card,
  );
}
