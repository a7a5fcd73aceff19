import { query } from "../../core/api.js";
import { dollars, isMonth, month, path, percent } from "../../core/format.js";
import { downloadButton } from "../../ui/buttons.js";
import { badge, callout, card, figures, page } from "../../ui/layout.js";
import { missing } from "../../ui/states.js";
import { column, PAGE, pagedTable } from "../../ui/tables.js";
import { ftrLink, REGISTER_UPDATES } from "../public/register-parts.js";

const STATEMENT = `query ($period: Month!) { statement(period: $period) {
  settled scalingFactor finalHedgeValues acquisitionCosts differencesPaidIn differencesPaidOut netAmount downloadUrl workbookUrl
  differences { assignmentId period amount }
  washUpAmount washUps { period revision previousAmount revisedAmount amount }
} }`;
const PAYMENTS = `query ($period: Month!, $first: Int!, $after: String) { statement(period: $period) {
  payments(first: $first, after: $after) { ${PAGE} nodes { ftrId type source sink mw provisionalHedgeValue finalHedgeValue acquisitionCost amount } }
} }`;

export const statementBadge = ({ settled }) => (settled ? badge("Settled", "good") : badge("Not yet settled", "warn"));

export default async function statementView(view) {
  const { period } = view.params;
  const back = ["/trader/statements", "Statements"];
  const statement = isMonth(period) && (await query(STATEMENT, { period })).statement;
  if (!statement) return missing("statement", back);
  view.follow(REGISTER_UPDATES);
  const payments = pagedTable({
    label: "FTR payments",
    none: statement.settled ? "Your company held no FTRs for this period." : "These appear once the period is settled.",
    fetchPage: async (range) => (await query(PAYMENTS, { period, ...range })).statement.payments,
    columns: [
      column.text("FTR", (payment) => ftrLink(payment.ftrId)),
      column.words("Type", "type"),
      column.text("Path", path),
      column.mw("Volume", "mw"),
      column.dollars("Hedge value", "provisionalHedgeValue"),
      column.dollars("After scaling", "finalHedgeValue"),
      column.dollars("Acquisition cost", "acquisitionCost"),
      column.dollars("Net to you", "amount"),
    ],
  });
  const differences = [column.text("Assignment", "assignmentId"), column.month("FTR period", "period"), column.dollars("Net to you", "amount")];
  const washUps = [
    column.month("FTR period", "period"), column.count("Revision", "revision"),
    column.dollars("Payments before", "previousAmount"), column.dollars("Payments after", "revisedAmount"), column.dollars("Net to you", "amount"),
  ];
  const owes = statement.netAmount < 0;
  return page(
    {
      title: `Statement for ${month(period)}`, status: statementBadge(statement), back,
      actions: [downloadButton("Download CSV", statement.downloadUrl), downloadButton("Download Excel", statement.workbookUrl)],
    },
    statement.settled && statement.scalingFactor < 1 && callout("warn", `The period was revenue-inadequate, so hedge values are scaled to ${percent(statement.scalingFactor, 2)}.`),
    card({}, figures(
      { label: "Hedge values", value: dollars(statement.finalHedgeValues) },
      { label: "Acquisition costs", value: dollars(statement.acquisitionCosts) },
      { label: "Differences received", value: dollars(statement.differencesPaidOut) },
      { label: "Differences paid", value: dollars(statement.differencesPaidIn) },
      statement.washUps.length > 0 && { label: "Wash-ups", value: dollars(statement.washUpAmount) },
      { label: owes ? "You pay" : "You receive", value: dollars(statement.netAmount.replace("-", "")), tone: "info" },
    )),
    card({ title: "FTR payments" }, payments),
    statement.differences.length > 0 && card({ title: "Difference payments" }, pagedTable({ label: "Difference payments", rows: statement.differences, columns: differences })),
    statement.washUps.length > 0 && card({ title: "Wash-ups", lead: "These earlier periods were settled again in this month." }, pagedTable({ label: "Wash-ups", rows: statement.washUps, columns: washUps })),
  );
}
