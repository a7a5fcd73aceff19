import { heatMap } from "../../charts/heat-map.js";
import { query } from "../../core/api.js";
import { count, dateTime, month, mw, path, percent } from "../../core/format.js";
import { can } from "../../core/session.js";
import { downloadButton } from "../../ui/buttons.js";
import { filters } from "../../ui/forms.js";
import { callout, card, facts, note, page } from "../../ui/layout.js";
import { empty } from "../../ui/states.js";
import { column, pagedTable } from "../../ui/tables.js";
import { CONTINGENCIES } from "../operator/grid-policy-parts.js";
import { chooseAuction, choosePeriod } from "./auction-parts.js";

const GRIDS = `query ($name: String!) { hubs { code } auction(name: $name) { periods {
  period grid { version publishedAt releaseFactor scaling hvdcNorthMw hvdcSouthMw outages hubs downloadUrl contingencies unmonitored assetsOut warnings }
} } }`;
const CAPACITY = `query ($name: String!, $period: Month!) { report: indicativeCapacityReport(auction: $name, period: $period) {
  paths { source sink mw limitedBy } oversold { limit limitMw heldMw excessMw } oversoldCount sectionsLostAlone
} }`;

const megawatts = (value) => (value === null ? "No limit" : `${mw(value)} MW`);

function gridCard(grid) {
  const download = can("bidder", "non-bidder", "operator", "authority") && downloadButton("Download the grid", grid.downloadUrl);
  return card(
    { title: "The auction's grid", actions: download },
    facts({
      Version: `${grid.version}, of ${dateTime(grid.publishedAt)}`,
      "Capacity released": percent(grid.releaseFactor),
      "Scaling factor": percent(grid.scaling),
      "HVDC north": megawatts(grid.hvdcNorthMw),
      "HVDC south": megawatts(grid.hvdcSouthMw),
      "Branches out": grid.outages.join(", ") || "None",
      "Poles and major assets out": grid.assetsOut.join(", ") || "None",
      "Contingencies trip": CONTINGENCIES[grid.contingencies],
      "Unmonitored branches": grid.unmonitored.join(", ") || "None",
    }),
  );
}

function oversoldCard({ oversold, oversoldCount }) {
  const columns = [column.prose("Limit", "limit"), column.mw("Allows", "limitMw"), column.mw("FTRs held use", "heldMw"), column.mw("Oversold by", "excessMw")];
  const lead = `The FTRs already held exceed ${count(oversoldCount, "limit")}. The auction sells nothing that would make one worse.`;
  return card({ title: "Oversold", lead }, pagedTable({ label: "Oversold limits", rows: oversold, pageSize: 5, columns }));
}

export default async function capacity(view) {
  const { auction, field } = await chooseAuction(view);
  view.onChange();
  const title = "Indicative capacity";
  if (!auction) return page({ title }, card({}, empty(view.query.auction ? "There is no such auction on the calendar." : "No auction is on the calendar yet.")));
  const { period, tabs } = choosePeriod(view, auction);
  const found = await query(GRIDS, { name: auction.name });
  const { grid } = found.auction.periods.find((each) => each.period === period);
  const heading = { title, lead: "What each path could clear if it were the only one bid for, after the FTRs already held.", actions: filters(view, [field]) };
  if (!grid) return page(heading, tabs, card({}, empty("The grid for this period has not been published yet.")));

  const { report } = await query(CAPACITY, { name: auction.name, period });
  const { paths, sectionsLostAlone: sections } = report;
  const hubs = found.hubs.map((hub) => hub.code).filter((code) => grid.hubs.includes(code));
  const cells = paths.map((each) => ({ ...each, value: each.mw, title: `${path(each)}: ${each.limitedBy ?? "no limit"}` }));
  return page(
    heading,
    tabs,
    grid.warnings.map((warning) => callout("warn", warning)),
    report.oversoldCount > 0 && oversoldCard(report),
    card({ title: `Capacity for ${month(period)}` }, heatMap({ label: title, hubs, cells, show: (value) => (value === null ? "∞" : mw(value)) }), note("In MW, from the source on the left to the sink above.")),
    gridCard(grid),
    card({ title: "What limits each path" }, pagedTable({ label: "Paths", rows: paths, pageSize: 14, columns: [column.text("Path", path), column.mw("Capacity", "mw"), column.prose("First limit reached", "limitedBy")] }),
      sections.length > 0 && note(`Some paths are limited by the loss of only part of a circuit: ${sections.join(", ")}. The grid policy can trip whole circuits, as protection does.`)),
  );
}
