// How well one month's cases cover it, and what has been advised from them.

import { query } from "../../core/api.js";
import { addMonths, count, dateTime, dollars, fromWallTime, isMonth, month, number } from "../../core/format.js";
import { address } from "../../core/router.js";
import { downloadButton, link, linkButton } from "../../ui/buttons.js";
import { badge, callout, card, figures, meter, note, page } from "../../ui/layout.js";
import { missing, region } from "../../ui/states.js";
import { column, pagedTable, table } from "../../ui/tables.js";
import { amountColumns, AMOUNTS } from "../public/rentals-parts.js";
import { casesCard, deliverCases, rentalsBadge } from "./case-parts.js";
import { RENTALS_PROGRESS, throttled } from "./parts.js";
import { deliverSeconds, MIXED, mixedCard, withdrawSeconds } from "./weights.js";

const SPAN = "start end minutes";
const RENTALS = `query ($period: Month!) { rentals(period: $period) {
  period status overdue dueAt warningCount missingHubs amounts { total }
  cases { calculated queued waiting failed setAside } ${MIXED}
  coverage { complete weighted missingCases shortOfSeconds { ${SPAN} } missing { ${SPAN} } doubled { ${SPAN} } }
  revisions { number madeAt advised ${AMOUNTS} }
} }`;

const startOf = (period) => Date.parse(fromWallTime(`${period}-01T00:00`));

function coverageCard(rentals, refresh) {
  const { period, status, dueAt, amounts, cases, coverage, warningCount, missingHubs } = rentals;
  const wholeMinutes = (startOf(addMonths(period, 1)) - startOf(period)) / 60_000;
  const minutesIn = (spans) => spans.reduce((total, span) => total + span.minutes, 0);
  const doubledMinutes = minutesIn(coverage.doubled);
  const onceMinutes = wholeMinutes - minutesIn(coverage.missing) - doubledMinutes;
  const problems = [...coverage.missing.map((span) => ({ ...span, problem: ["Missing", "warn"] })), ...coverage.doubled.map((span) => ({ ...span, problem: ["Doubled", "bad"] }))];
  const columns = [column.text("Problem", ({ problem }) => badge(...problem)), column.time("From", "start"), column.time("To", "end"), column.count("Minutes", "minutes")];
  return card(
    { title: "Coverage", lead: `Deadline for advice: ${dateTime(dueAt)}.`, actions: [coverage.weighted && [downloadButton("Seconds", address`/downloads/case-seconds/${period}`), withdrawSeconds(period, refresh)], rentalsBadge(rentals)] },
    figures(
      { label: status === "FINAL" ? "Rentals" : "Rentals so far", value: dollars(amounts.total), tone: "info" },
      { label: "Cases calculated", value: number(cases.calculated) },
      { label: "Queued", value: number(cases.queued) },
      { label: "Waiting for patterns", value: number(cases.waiting), hint: cases.waiting > 0 && "They need a normal grid." },
      { label: "Failed", value: number(cases.failed), tone: cases.failed > 0 && "bad" },
      ...(coverage.weighted ? [{ label: "Set aside", value: number(cases.setAside), hint: "They have no seconds." }] : []),
    ),
    meter("Minutes covered", wholeMinutes, { value: onceMinutes, tone: coverage.complete ? "good" : "info" }, { value: doubledMinutes, tone: "bad" }),
    note(`${number(onceMinutes)} of the month's ${number(wholeMinutes)} minutes are covered exactly once.`),
    coverage.shortOfSeconds.length > 0 && callout("warn", `Seconds are still to come for ${count(minutesIn(coverage.shortOfSeconds) / 30, "trading period")}, from ${dateTime(coverage.shortOfSeconds[0].start)}.`),
    coverage.missingCases.length > 0 && pagedTable({ label: "Missing cases", rows: coverage.missingCases.map((name) => ({ name })), columns: [column.text("Cases that have seconds and are missing", "name")], pageSize: 10 }),
    missingHubs.length > 0 && callout("warn", `The injection patterns leave out ${missingHubs.join(", ")}, so FTRs there earn no rentals. Deliver a normal grid or patterns with every hub.`),
    warningCount > 0 && callout("warn", link(address`/rentals/${period}`, `Its intervals carry ${count(warningCount, "warning")}.`)),
    problems.length > 0 && pagedTable({ label: "Gaps in the coverage", rows: problems.toSorted((a, b) => Date.parse(a.start) - Date.parse(b.start)), columns, pageSize: 10 }),
  );
}

function adviceCard({ period, revisions }) {
  const columns = [
    column.text("#", "number"),
    column.time("Made", "madeAt"),
    column.text("Status", ({ advised }) => (advised ? badge("Advised", "good") : badge("After settlement", "warn"))),
    ...amountColumns(),
    column.actions((revision) => downloadButton("Workings", address`/downloads/rentals/${period}?revision=${revision.number}`)),
  ];
  return card(
    { title: "Advice to the Clearing Manager", lead: "A correction makes a new figure, which is advised until the month is settled." },
    table({ label: "Advice", rows: revisions.toReversed(), columns, none: "Nothing is advised until the month is covered exactly once." }),
  );
}

export default async function casesMonth(view) {
  const { period } = view.params;
  const back = ["/deliveries/cases", "Cases and rentals"];
  if (!isMonth(period)) return missing("month", back);
  const summary = region(async () => {
    const { rentals } = await query(RENTALS, { period });
    return [coverageCard(rentals, () => refresh()), mixedCard(period, rentals.mixedConstraints, () => refresh()), adviceCard(rentals)];
  });
  const cases = casesCard(view, period);
  const refresh = () => Promise.all([summary.refresh(), cases.list.refresh()]);
  view.onChange(refresh);
  view.follow(RENTALS_PROGRESS, { period }, throttled(refresh));
  return page({ title: `Cases for ${month(period)}`, back, actions: [linkButton(address`/rentals/${period}`, "Public figures"), deliverSeconds(refresh), deliverCases(refresh)] }, await summary.loaded, cases.card);
}
