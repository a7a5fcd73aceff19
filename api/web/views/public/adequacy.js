import { stackedBars } from "../../charts/bars.js";
import { lineChart } from "../../charts/lines.js";
import { allNodes, query } from "../../core/api.js";
import { count, month, percent } from "../../core/format.js";
import { badge, card, columns, figures, page } from "../../ui/layout.js";
import { empty } from "../../ui/states.js";
import { column, PAGE, pagedTable } from "../../ui/tables.js";

const CHARTED_MONTHS = 36;
const OBJECTIVES = `{ revenueAdequacy {
  targetAverageScalingFactor targetInadequateMonths
  latest { period scalingFactor monthsSettled inadequateMonths averageScalingFactor primaryObjectiveMet secondaryObjectiveMet }
} }`;
const SETTLEMENTS = `query ($first: Int!, $after: String) { settlements(first: $first, after: $after) {
  ${PAGE} nodes { period surplus account { amount rentalsAmount acquisitionCosts provisionalHedgeValues scalingFactor revenueAdequate } }
} }`;

function objectives({ latest, targetInadequateMonths, targetAverageScalingFactor }) {
  const against = (met, target) => ({ tone: met ? "good" : "bad", hint: `${met ? "Meets" : "Misses"} the objective of ${target}` });
  return card(
    { title: `The twelve months to ${month(latest.period)}`, lead: `${count(latest.monthsSettled, "month")} settled.` },
    figures(
      { label: "Inadequate months", value: latest.inadequateMonths, ...against(latest.primaryObjectiveMet, `at most ${targetInadequateMonths}`) },
      { label: "Average scaling factor", value: percent(latest.averageScalingFactor), ...against(latest.secondaryObjectiveMet, `at least ${percent(targetAverageScalingFactor, 0)}`) },
      { label: "Latest scaling factor", value: percent(latest.scalingFactor) },
    ),
  );
}

function charts(months) {
  const labels = months.map(({ period }) => month(period));
  const series = (name, read, colour) => ({ name, colour, values: months.map(read) });
  const paid = ({ scalingFactor }) => scalingFactor * 100;
  const shares = [series("Paid", paid), series("Scaled away", (each) => 100 - paid(each), "var(--bad)")];
  const amounts = [series("FTR account", (each) => each.amount), series("Hedge values", (each) => each.provisionalHedgeValues)];
  return columns(
    card({ title: "Share of hedge values paid" }, stackedBars({ label: "Share of hedge values paid", unit: "%", labels, series: shares, show: (value) => percent(value / 100) })),
    card({ title: "The account against its claims" }, lineChart({ label: "The account against its claims", unit: "$", labels, series: amounts })),
  );
}

export default async function adequacy(view) {
  const [{ revenueAdequacy }, settlements] = await Promise.all([query(OBJECTIVES), allNodes(async (range) => (await query(SETTLEMENTS, range)).settlements, 100)]);
  view.follow("subscription ($after: String) { periodSettled(after: $after, withRevisions: true) { cursor } }");
  const heading = { title: "Revenue adequacy", lead: "When a month's FTR account cannot pay every hedge value in full, all are scaled alike." };
  if (!revenueAdequacy.latest) return page(heading, card({}, empty("No period has been settled yet.")));
  const months = settlements.map(({ account, ...settlement }) => ({ ...settlement, ...account }));
  const each = [
    column.month("Period", "period"),
    column.text("Outcome", ({ revenueAdequate }) => (revenueAdequate ? badge("Adequate", "good") : badge("Inadequate", "bad"))),
    column.percent("Scaling factor", "scalingFactor"),
    column.dollars("Rentals", "rentalsAmount"),
    column.dollars("Acquisition costs", "acquisitionCosts"),
    column.dollars("Account", "amount"),
    column.dollars("Hedge values", "provisionalHedgeValues"),
    column.dollars("Surplus", "surplus"),
  ];
  return page(heading, objectives(revenueAdequacy), charts(months.slice(-CHARTED_MONTHS)), card({ title: "Each month" }, pagedTable({ label: "Settled months", rows: months.toReversed(), columns: each })));
}
