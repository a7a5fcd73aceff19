import { query } from "../../core/api.js";
import { count, month } from "../../core/format.js";
import { address } from "../../core/router.js";
import { link } from "../../ui/buttons.js";
import { badge, card, page } from "../../ui/layout.js";
import { queryTable } from "../../ui/lists.js";
import { column, PAGE, pagedTable } from "../../ui/tables.js";
import { waitingChanges } from "../approvals/parts.js";
import { outcomeBadge, PERIODS_SETTLED, scaling } from "./parts.js";
import { sandboxHint } from "./made-up-month.js";

const PREVIEW = "query ($period: Month!) { settlementPreview(period: $period) { period ready ftrCount rentalsAdvised lossAndConstraintExcess blockers { code } } }";
const SETTLED = `query ($first: Int!, $after: String) { list: settlements(newestFirst: true, first: $first, after: $after) {
  ${PAGE} nodes { period revision settledAt ftrCount netAmount surplus account { amount scalingFactor revenueAdequate } }
} }`;

const PERIOD = column.text("Period", ({ period }) => link(address`/clearing-manager/settlement/${period}`, month(period)));

// Each preview is a trial settlement, so only the periods on show are tried.
async function previews({ first, after }) {
  const { unsettledPeriods } = await query("{ unsettledPeriods }");
  const end = (after ?? 0) + first;
  const nodes = await Promise.all(unsettledPeriods.slice(end - first, end).map(async (period) => (await query(PREVIEW, { period })).settlementPreview));
  return { nodes, totalCount: unsettledPeriods.length, pageInfo: { hasNextPage: end < unsettledPeriods.length, endCursor: end } };
}

export default function settlements(view) {
  const waiting = pagedTable({
    label: "To settle", fetchPage: previews, pageSize: 6, none: "Every period that has ended is settled.",
    columns: [
      PERIOD,
      column.text("Status", ({ ready, blockers }) => (ready ? badge("Ready", "good") : badge(count(blockers.length, "obstacle"), "warn"))),
      column.count("FTRs", "ftrCount"),
      column.dollars("Rentals advised", "rentalsAdvised"),
      column.dollars("Loss and constraint excess", "lossAndConstraintExcess"),
    ],
  });
  const settled = queryTable({
    label: "Settled", document: SETTLED, none: "No period has been settled yet.",
    columns: [
      PERIOD,
      column.text("Outcome", ({ account }) => outcomeBadge(account)),
      column.count("Revision", "revision"),
      column.date("Settled", "settledAt"),
      column.count("FTRs", "ftrCount"),
      column.text("Scaling factor", ({ account }) => scaling(account), { numeric: true }),
      column.dollars("Account", ({ account }) => account.amount),
      column.dollars("Net to participants", "netAmount"),
      column.dollars("Surplus", "surplus"),
    ],
  });
  const refresh = () => [waiting, settled].forEach((list) => list.refresh());
  view.onChange(refresh);
  view.follow(PERIODS_SETTLED, {}, refresh);
  return page(
    { title: "Settlement", lead: "A period is settled once its final prices, its rentals and its loss and constraint excess are in." },
    sandboxHint(),
    waitingChanges(),
    card({ title: "To settle" }, waiting),
    card({ title: "Settled" }, settled),
  );
}
