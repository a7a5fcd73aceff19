// One month's rentals, down to the lines of each interval.

import { query } from "../../core/api.js";
import { dateTime, dollars, isMonth, month } from "../../core/format.js";
import { address } from "../../core/router.js";
import { button, downloadButton } from "../../ui/buttons.js";
import { dialog } from "../../ui/dialogs.js";
import { callout, card, figures, page, statusBadge } from "../../ui/layout.js";
import { missing } from "../../ui/states.js";
import { column, PAGE, pagedTable } from "../../ui/tables.js";
import { MIXED, mixedCard } from "../deliveries/weights.js";
import { amountColumns, AMOUNTS, PARTS } from "./rentals-parts.js";

const RENTALS = `query ($period: Month!) {
  rentals(period: $period) { status dueAt missingHubs intervalCount ${AMOUNTS} advice { madeAt } revisions { number } ${MIXED} coverage { complete weighted message } patternSet { downloadUrl } }
}`;
const ELEMENTS = `query ($period: Month!, $first: Int!, $after: String) {
  list: rentalsElements(period: $period, first: $first, after: $after) { ${PAGE} nodes { element part amount } }
}`;
const INTERVALS = `query ($period: Month!, $first: Int!, $after: String) {
  list: rentalsIntervals(period: $period, first: $first, after: $after) { ${PAGE} nodes { start minutes seconds caseNumber ${AMOUNTS} } }
}`;
const LINES = `query ($start: DateTime!, $caseNumber: String, $first: Int!, $after: String) {
  list: rentalsLines(start: $start, caseNumber: $caseNumber, first: $first, after: $after) { ${PAGE} nodes { element part flowMw assignedMw price amount } }
}`;

function listOf(label, document, variables, columns) {
  return pagedTable({ label, columns, pageSize: 10, fetchPage: async (range) => (await query(document, { ...variables, ...range })).list });
}

function showLines({ start, caseNumber }) {
  const columns = [
    column.text("Element", "element"),
    column.words("Part", "part"),
    column.mw("Flow", "flowMw"),
    column.mw("Assigned", "assignedMw"),
    column.price("Price", "price", { unit: "$/MWh" }),
    column.dollars("Amount", "amount"),
  ];
  dialog({ title: `Rentals from ${dateTime(start)}`, wide: true }, listOf("Lines", LINES, { start, caseNumber }, columns));
}

export default async function rentalsMonth(view) {
  const { period } = view.params;
  const back = ["/rentals", "Rentals"];
  if (!isMonth(period)) return missing("month", back);
  const { rentals } = await query(RENTALS, { period });
  view.onChange();
  const { status, amounts, advice, coverage, patternSet } = rentals;
  const elements = [column.text("Element", "element"), column.words("Part", "part"), column.dollars("Amount", "amount")];
  const intervals = [column.time("From", "start"), ...(coverage.weighted ? [column.text("Case", "caseNumber"), column.count("Seconds", "seconds")] : [column.count("Minutes", "minutes")]), ...amountColumns(), column.actions((interval) => button("Lines", () => showLines(interval)))];
  return page(
    {
      title: `Rentals for ${month(period)}`, status: statusBadge(status), back,
      lead: advice ? `Advised to the Clearing Manager on ${dateTime(advice.madeAt)}.` : `Advice is due by ${dateTime(rentals.dueAt)}.`,
      actions: [coverage.weighted && downloadButton("Seconds", address`/downloads/case-seconds/${period}`), patternSet && downloadButton("Injection patterns", patternSet.downloadUrl), rentals.intervalCount > 0 && downloadButton("Download the workings", address`/downloads/rentals/${period}`)],
    },
    rentals.missingHubs.length > 0 && callout("warn", `The injection patterns leave out ${rentals.missingHubs.join(", ")}, so FTRs there earn no rentals.`),
    !coverage.complete && callout("warn", coverage.message),
    card({}, figures({ label: "Total", value: dollars(amounts.total), tone: "info" }, ...Object.entries(PARTS).map(([part, label]) => ({ label, value: dollars(amounts[part]) })))),
    mixedCard(period, rentals.mixedConstraints),
    rentals.revisions.length > 0 && card({ title: "Where it was earned" }, listOf("Elements", ELEMENTS, { period }, elements)),
    card({ title: "Intervals" }, listOf("Intervals", INTERVALS, { period }, intervals)),
  );
}
