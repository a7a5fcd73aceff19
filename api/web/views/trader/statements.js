import { query } from "../../core/api.js";
import { month } from "../../core/format.js";
import { address } from "../../core/router.js";
import { link } from "../../ui/buttons.js";
import { card, page } from "../../ui/layout.js";
import { column, PAGE, pagedTable } from "../../ui/tables.js";
import { REGISTER_UPDATES } from "../public/register-parts.js";
import { statementBadge } from "./statement.js";

const STATEMENTS = `query ($first: Int!, $after: String) {
  statements(newestFirst: true, first: $first, after: $after) {
    ${PAGE} nodes { period settled scalingFactor finalHedgeValues acquisitionCosts differencesPaidIn differencesPaidOut washUpAmount netAmount }
  }
}`;

export default function statements(view) {
  const list = pagedTable({
    label: "Statements",
    none: "A statement appears when a period in which your company holds FTRs is settled.",
    fetchPage: async (range) => (await query(STATEMENTS, range)).statements,
    columns: [
      column.text("Period", ({ period }) => link(address`/trader/statements/${period}`, month(period))),
      column.text("Status", statementBadge),
      column.percent("Scaling factor", "scalingFactor"),
      column.dollars("Hedge values", "finalHedgeValues"),
      column.dollars("Acquisition costs", "acquisitionCosts"),
      column.dollars("Differences received", "differencesPaidOut"),
      column.dollars("Differences paid", "differencesPaidIn"),
      column.dollars("Wash-ups", "washUpAmount"),
      column.dollars("Net to you", "netAmount"),
    ],
  });
  view.follow(REGISTER_UPDATES, {}, list.refresh);
  return page({ title: "Statements", lead: "Money moves in the month after each period." }, card({}, list));
}
