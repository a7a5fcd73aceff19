// The parts of an auction's page. Each takes the view and the auction.

import { query } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { month, number, path, words } from "../../core/format.js";
import { downloadButton } from "../../ui/buttons.js";
import { filters } from "../../ui/forms.js";
import { badge, card, note } from "../../ui/layout.js";
import { countButton, queryTable } from "../../ui/lists.js";
import { column, PAGE, table } from "../../ui/tables.js";
import { liabilitiesTable, LIABILITY } from "../clearing-manager/parts.js";
import { choosePeriod } from "../public/auction-parts.js";
import { ANY, TYPES } from "../public/product-fields.js";
import { bindingMap, periodResult, priceMap } from "../public/result-parts.js";

const AWARDS = `query ($auction: String!, $period: Month, $participant: String, $clearedOnly: Boolean!, $first: Int!, $after: String) {
  list: awards(auction: $auction, period: $period, participant: $participant, clearedOnly: $clearedOnly, first: $first, after: $after) {
    ${PAGE} nodes { participant period side type source sink mw price clearedMw clearingPrice amount }
  }
}`;
const PORTFOLIOS = `query ($auction: String, $first: Int!, $after: String) {
  list: bidPortfolios(auction: $auction, first: $first, after: $after) {
    ${PAGE} nodes { participant participantName period status trancheCount potentialLiability submittedAt downloadUrl }
  }
}`;

export async function resultPart(view, auction) {
  const { period, tabs } = choosePeriod(view, auction);
  const found = await periodResult(auction, period);
  const type = view.query.type === "OBLIGATION" ? "OBLIGATION" : "OPTION";
  const overload = found.result.truncationOverload;
  const totals = [
    column.month("Period", "period"),
    column.count("Tranches", "trancheCount", { total: true }),
    column.mw("Bought", "boughtMw", { total: true }),
    column.mw("Sold back", "soldMw", { total: true }),
    column.dollars("Value as bid", "valuePerHour", { unit: "$/h" }),
    column.dollars("Net revenue", "netRevenue", { total: true }),
    column.text("Solver", ({ solver }) => (solver === "HIGHS" ? "HiGHS" : solver)),
  ];
  const limits = [column.text("#", "number"), column.prose("Limit", "name"), column.mw("Room offered", "roomMw"), column.price("Shadow price", "shadowPrice")];
  const rows = auction.periods.map((each) => ({ period: each.period, ...each.result }));
  return [
    card({ title: "Each period", actions: downloadButton("Download prices", auction.pricesUrl) }, table({ label: "Each period", rows, columns: totals })),
    tabs,
    h(
      "div",
      { class: "columns wide-first" },
      card({ title: `Prices for ${month(period)}`, actions: filters(view, [{ name: "type", label: "Type", options: TYPES }]) }, priceMap(found, type)),
      bindingMap(found),
    ),
    card(
      { title: "Binding limits" },
      table({ label: "Binding limits", rows: found.bindingRows, columns: limits, none: "No limit was full, so every price is zero." }),
      overload && note(`Truncating awards to 0.1 MW overloads ${overload.row} by ${number(overload.mw, 3)} MW.`),
    ),
  ];
}

export async function awardsPart(view, { name, periods, awardsUrl }) {
  const period = periods.find((each) => each.period === view.query.period)?.period;
  const list = queryTable({
    label: "Awards",
    document: AWARDS,
    variables: { auction: name, period, participant: view.query.participant?.toUpperCase(), clearedOnly: view.query.tranches !== "all" },
    none: "No tranches match.",
    columns: [
      column.text("Bidder", "participant"),
      column.month("Period", "period"),
      column.text("Bid", ({ side, type }) => words(`${side}_${type}`)),
      column.text("Path", path),
      column.mw("Bid for", "mw"),
      column.price("At", "price"),
      column.mw("Cleared", "clearedMw"),
      column.price("Price", "clearingPrice"),
      column.dollars("Bidder pays", "amount"),
    ],
  });
  const wanted = [
    { name: "tranches", label: "Show", options: [["", "Cleared only"], ["all", "Every tranche"]] },
    { name: "period", label: "Period", options: [ANY, ...periods.map((each) => [each.period, month(each.period)])] },
    { name: "participant", label: "Bidder's code", type: "search", placeholder: "Any" },
  ];
  return [filters(view, wanted, downloadButton("Download CSV", awardsUrl)), card({}, await list.loaded)];
}

export function gridsPart(view, { periods }) {
  const columns = [
    column.month("Period", "period"),
    column.percent("Capacity released", "releaseFactor"),
    column.text("Grid", ({ grid }) => (grid ? `Version ${grid.version}` : badge("No grid", "bad"))),
    column.percent("Scaling", ({ grid }) => grid?.scaling),
    column.mw("HVDC north", ({ grid }) => grid?.hvdcNorthMw),
    column.mw("HVDC south", ({ grid }) => grid?.hvdcSouthMw),
    column.text("Removed", ({ grid, period }) => countButton(`Out in ${month(period)}`, "outage", grid?.outages ?? [])),
    column.actions(({ grid }) => grid && downloadButton("Download", grid.downloadUrl)),
  ];
  return card(
    { title: "Periods and grids", lead: "A grid is fixed when the window opens. A period that no network model covers has none, and cannot clear." },
    table({ label: "Periods and grids", rows: periods, columns }),
  );
}

export async function bidsPart(view, { name }) {
  const portfolios = queryTable({
    label: "Portfolios",
    document: PORTFOLIOS,
    variables: { auction: name },
    none: "No portfolios can be shown. They are sealed until the window has closed.",
    columns: [
      column.prose("Bidder", (each) => each.participantName ?? each.participant),
      column.month("Period", "period"),
      column.status("Status", "status"),
      column.count("Tranches", "trancheCount"),
      column.dollars("Potential liability", "potentialLiability"),
      column.time("Submitted", "submittedAt"),
      column.actions(({ downloadUrl }) => downloadButton("Download", downloadUrl)),
    ],
  });
  const { potentialLiabilities } = await query(`query ($name: String!) { potentialLiabilities(auction: $name) { ${LIABILITY} } }`, { name });
  return [card({ title: "Potential liabilities" }, liabilitiesTable(potentialLiabilities)), card({ title: "Portfolios" }, await portfolios.loaded)];
}
