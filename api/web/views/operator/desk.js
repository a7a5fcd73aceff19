// The operator's first page: what is running, and what waits for a person.

import { query } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { count, dateTime, dayTime, month } from "../../core/format.js";
import { market, now } from "../../core/market.js";
import { address } from "../../core/router.js";
import { linkButton } from "../../ui/buttons.js";
import { card, columns, entries, page } from "../../ui/layout.js";
import { withHint } from "../../ui/lists.js";
import { empty } from "../../ui/states.js";
import { APPLICATION_CHANGES } from "../admin/parts.js";
import { ASSIGNMENT_CHANGES, OWN_CODE, PERIODS_SETTLED } from "../clearing-manager/parts.js";
import { RENTALS_PROGRESS, throttled } from "../deliveries/parts.js";
import { AUCTION } from "../public/auction-parts.js";
import { runningCard } from "./auction-list.js";

const DESK = `query ($now: DateTime, $clearingManager: String) {
  auctionsInProgress { ${AUCTION} obstacles { message } }
  calendarWarnings { code message }
  coming: auctions(opensFrom: $now, status: SCHEDULED, first: 1) { nodes { name opensAt obstacles { code } } }
  suspended: auctions(status: SUSPENDED, newestFirst: true, first: 3) { nodes { name periods { period } } }
  applications(status: PENDING, first: 0) { totalCount }
  jobs(state: FAILED, first: 0) { totalCount }
  gridPolicyReviews(completed: false, first: 0) { totalCount }
  assignments(status: PROPOSED, assignee: $clearingManager, first: 100) { nodes { canAnswer } }
  rentalsHistory(newestFirst: true, first: 3) { nodes { period status overdue dueAt missingHubs cases { failed } } }
  heldChanges(waiting: true, first: 0) { totalCount }
  unsettledPeriods
  certificateWarnings { status }
}`;

const CALENDAR_TASKS = {
  WINDOW_TOO_SHORT: "An auction needs a new window",
  SHORT_NOTICE: "An auction comes at short notice",
  CALENDAR_RUNNING_OUT: "The calendar is running out",
};

const task = (text, hint, href, label) => h("div", { class: "task" }, h("div", withHint(h("strong", text), hint)), linkButton(href, label));

function auctionTasks({ auctionsInProgress, suspended, coming, calendarWarnings }) {
  const open = ({ name }) => address`/operator/auctions/${name}`;
  const inStage = (status) => auctionsInProgress.filter((auction) => auction.status === status);
  const stillSellable = ({ periods }) => Date.parse(periods.at(-1).period) > now();
  return [
    inStage("FAILED").map((each) => task(`${each.name} failed to clear`, each.statusReason, open(each), "Open")),
    inStage("CLEARED").map((each) => task(`${each.name} is ready to review`, `Its results are due at ${dateTime(each.resultsAt)}.`, open(each), "Review")),
    auctionsInProgress
      .filter(({ obstacles }) => obstacles.length)
      .map((each) => task(`${each.name} has ${count(each.obstacles.length, "warning")}`, each.obstacles[0].message, open(each), "Open")),
    calendarWarnings.map(({ code, message }) => task(CALENDAR_TASKS[code], message, "/operator/auctions", "Open")),
    coming.nodes
      .filter(({ obstacles }) => obstacles.length)
      .map((each) => task(`${each.name} has ${count(each.obstacles.length, "warning")}`, `It opens at ${dateTime(each.opensAt)}.`, open(each), "Open")),
    suspended.nodes.filter(stillSellable).map((each) => task(`${each.name} is suspended`, "It can be given a new window.", open(each), "Open")),
  ];
}

function otherTasks({ heldChanges, jobs, applications, gridPolicyReviews, assignments, rentalsHistory, unsettledPeriods, certificateWarnings }) {
  const defaults = assignments.nodes.filter((each) => each.canAnswer).length;
  const counted = (n, noun, hint, href) => n > 0 && task(count(n, noun), hint, href, "Open");
  const rentals = ({ period, overdue, dueAt, missingHubs, cases }) =>
    task(
      `Rentals for ${month(period)} are ${overdue ? "overdue" : "not final"}`,
      `${cases.failed ? `${count(cases.failed, "case")} failed. ` : ""}${missingHubs.length ? `Its patterns leave out ${missingHubs.join(", ")}. ` : ""}Advice is due by ${dateTime(dueAt)}.`,
      address`/deliveries/cases/${period}`,
      "Open",
    );
  return [
    counted(heldChanges.totalCount, "held change", "Waiting for a second person.", "/approvals"),
    counted(jobs.totalCount, "failed job", "Each can be tried again.", "/operator/jobs?state=FAILED"),
    counted(applications.totalCount, "application", "Waiting for a decision.", "/admin/applications?status=PENDING"),
    counted(certificateWarnings.length, "investor certificate", "Expiring, expired or missing.", "/admin/participants?role=FTR"),
    counted(defaults, "default assignment", "Proposed by the Clearing Manager to itself.", "/clearing-manager/defaults"),
    rentalsHistory.nodes.filter(({ status }) => status !== "FINAL").map(rentals),
    unsettledPeriods.map((period) => task(`${month(period)} is not settled`, null, address`/clearing-manager/settlement/${period}`, "Open")),
    counted(gridPolicyReviews.totalCount, "open grid policy review", "Record what was found.", "/operator/grid-policy"),
  ];
}

export default async function desk(view) {
  const found = await query(DESK, { now: new Date(now()).toISOString(), clearingManager: OWN_CODE });
  view.onChange();
  const refresh = throttled(view.refresh);
  for (const document of [APPLICATION_CHANGES, ASSIGNMENT_CHANGES, PERIODS_SETTLED, RENTALS_PROGRESS]) view.follow(document, {}, refresh);
  const tasks = [auctionTasks(found), otherTasks(found)].flat(2).filter(Boolean);
  const timetable = market.upcoming.map(({ at, description }) => withHint(description, dayTime(at)));
  return page(
    { title: "Operator's desk" },
    found.auctionsInProgress.map((auction) => runningCard(view, auction)),
    columns(
      card({ title: "Needs attention" }, tasks.length ? entries(tasks) : empty("Nothing is waiting for you.")),
      card({ title: "Next on the timetable" }, timetable.length ? entries(timetable) : empty("Nothing is timetabled.")),
    ),
  );
}
