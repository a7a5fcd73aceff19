// What one product has cleared at: for one period across auctions, or the latest for each period.

import { lineChart } from "../../charts/lines.js";
import { allNodes, query } from "../../core/api.js";
import { addMonths, month, product } from "../../core/format.js";
import { filters } from "../../ui/forms.js";
import { badge, card, page } from "../../ui/layout.js";
import { empty } from "../../ui/states.js";
import { column, PAGE, pagedTable } from "../../ui/tables.js";
import { auctionLink } from "./auction-parts.js";
import { hubOptions, TYPES } from "./product-fields.js";

const HISTORY = `query ($source: String!, $sink: String!, $type: FtrType, $first: Int!, $after: String) {
  priceHistory(source: $source, sink: $sink, type: $type, first: $first, after: $after) {
    ${PAGE} nodes { auctionName auctionClosedAt period price boughtMw soldMw imported }
  }
}`;

/** Months that no auction has sold are kept, empty, so that the axis is to scale. */
function latestOfEachMonth(rows, periods) {
  const points = [];
  for (let period = periods[0]; period <= periods.at(-1); period = addMonths(period, 1)) {
    points.push(rows.findLast((row) => row.period === period) ?? { period, price: null });
  }
  return points;
}

function historyCards(wanted, all, periods, period) {
  const rows = period ? all.filter((row) => row.period === period) : all;
  if (!rows.length) return card({}, empty(wanted.source === wanted.sink ? "Choose two different hubs." : "No published auction has priced this."));
  const points = period ? rows : latestOfEachMonth(rows, periods);
  const labels = points.map((row) => (period ? row.auctionName : month(row.period)));
  const lead = period ? `${month(period)}, at each auction that sold it.` : "The latest price of each FTR period.";
  const columns = [
    column.text("Auction", (row) => [auctionLink(row.auctionName), row.imported && [" ", badge("Imported", "info")]]),
    column.month("Period", "period"),
    column.price("Price", "price"),
    column.mw("Bought", "boughtMw"),
    column.mw("Sold back", (row) => (row.imported ? null : row.soldMw)),
    column.date("Closed", "auctionClosedAt"),
  ];
  return [
    card({ title: product(wanted), lead }, lineChart({ label: lead, unit: "$/MW/h", labels, series: [{ name: "Price", values: points.map((row) => row.price) }] })),
    card({ title: "Every price" }, pagedTable({ label: "Prices", rows: rows.toReversed(), columns })),
  ];
}

export default async function prices(view) {
  const hubs = await hubOptions();
  view.onChange();
  if (hubs.length < 2) return page({ title: "Price history" }, card({}, empty("The market has no paths yet.")));
  const known = (...wanted) => wanted.find((code) => hubs.some(([each]) => each === code));
  const wanted = {
    type: view.query.type === "OBLIGATION" ? "OBLIGATION" : "OPTION",
    source: known(view.query.source, "BEN", hubs[0][0]),
    sink: known(view.query.sink, "OTA", hubs[1][0]),
  };
  const all = wanted.source === wanted.sink ? [] : await allNodes(async (range) => (await query(HISTORY, { ...wanted, ...range })).priceHistory);
  const periods = [...new Set(all.map((row) => row.period))].sort();
  return page(
    { title: "Price history" },
    filters(view, [
      { name: "type", label: "Type", options: TYPES, value: wanted.type },
      { name: "source", label: "Source", options: hubs, value: wanted.source },
      { name: "sink", label: "Sink", options: hubs, value: wanted.sink },
      { name: "period", label: "FTR period", options: [["", "All"], ...periods.map((each) => [each, month(each)])] },
    ]),
    historyCards(wanted, all, periods, view.query.period),
  );
}
