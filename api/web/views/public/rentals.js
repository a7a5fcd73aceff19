import { stackedBars } from "../../charts/bars.js";
import { allNodes, query } from "../../core/api.js";
import { month } from "../../core/format.js";
import { address } from "../../core/router.js";
import { link } from "../../ui/buttons.js";
import { card, page } from "../../ui/layout.js";
import { empty } from "../../ui/states.js";
import { column, PAGE, pagedTable } from "../../ui/tables.js";
import { amountColumns, AMOUNTS, PARTS } from "./rentals-parts.js";

const CHARTED_MONTHS = 36;
const HISTORY = `query ($first: Int!, $after: String) { rentalsHistory(first: $first, after: $after) { ${PAGE} nodes { period status ${AMOUNTS} } } }`;

export default async function rentals(view) {
  const months = await allNodes(async (range) => (await query(HISTORY, range)).rentalsHistory, 100);
  view.onChange();
  const heading = { title: "Rentals", lead: "The share of the grid's loss and constraint excess that funds FTRs." };
  if (!months.length) return page(heading, card({}, empty("No rentals have been calculated yet.")));
  const charted = months.slice(-CHARTED_MONTHS);
  const series = Object.entries(PARTS).map(([part, name]) => ({ name, values: charted.map(({ amounts }) => amounts[part]) }));
  const columns = [column.text("Period", ({ period }) => link(address`/rentals/${period}`, month(period))), column.status("Status", "status"), ...amountColumns()];
  return page(
    heading,
    card({ title: "Rentals by part" }, stackedBars({ label: "Rentals by part", unit: "$", labels: charted.map(({ period }) => month(period)), series })),
    card({ title: "Each month", lead: "A month's figures are provisional until it is final." }, pagedTable({ label: "Rentals", rows: months.toReversed(), columns })),
  );
}
