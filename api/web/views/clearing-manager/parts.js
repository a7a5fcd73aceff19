import { query } from "../../core/api.js";
import { percent } from "../../core/format.js";
import { badge, tabs } from "../../ui/layout.js";
import { column, table } from "../../ui/tables.js";

/** The code under which the Clearing Manager holds a defaulter's FTRs. */
export const OWN_CODE = "CLEARING-MANAGER";
export const LIABILITY = "participant participantName amount";
export const ASSIGNMENT_CHANGES = "subscription ($after: String) { assignmentChanges(after: $after) { cursor } }";
export const PERIODS_SETTLED = "subscription ($after: String) { periodSettled(after: $after, withRevisions: true) { cursor } }";

/** A month that is short is never rounded up to 100%. */
export const scaling = ({ scalingFactor, revenueAdequate }) => percent(Math.min(scalingFactor, revenueAdequate ? 1 : 0.9999), 2);

export const outcomeBadge = ({ revenueAdequate }) => (revenueAdequate ? badge("Adequate", "good") : badge("Inadequate", "bad"));

export function liabilitiesTable(rows) {
  const columns = [column.text("Code", "participant"), column.text("Bidder", "participantName"), column.dollars("Potential liability", "amount", { total: true })];
  return table({ label: "Potential liabilities", rows, columns, none: "No liabilities were reported." });
}

export function figuresTabs() {
  const tab = (href, label) => ({ href, label, current: location.pathname.startsWith(href) });
  return tabs("Prudential figures", [tab("/clearing-manager/limits", "Trading limits"), tab("/clearing-manager/margins", "Prices and margins")]);
}

/** Gives `{ auction, field }`: the auction whose frozen figures the address asks for, if any, and a filter to choose. */
export async function chooseFigures(view) {
  const found = await query("{ auctionsInProgress { name } auctions(status: PUBLISHED, newestFirst: true, first: 48) { nodes { name } } }");
  const names = [...found.auctionsInProgress, ...found.auctions.nodes].map(({ name }) => name);
  const options = [["", "The latest"], ...names.map((name) => [name, `For ${name}`])];
  return { auction: names.find((name) => name === view.query.auction), field: { name: "auction", label: "Figures", options } };
}
