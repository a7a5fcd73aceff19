// How an auction is shown, wherever it appears.

import { query } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { dayTime, month, words } from "../../core/format.js";
import { now } from "../../core/market.js";
import { address, withQuery } from "../../core/router.js";
import { link } from "../../ui/buttons.js";
import { countdown } from "../../ui/countdown.js";
import { callout, figures, steps, tabs } from "../../ui/layout.js";

export const AUCTION = "name kind month status statusReason opensAt closesAt resultsAt publishedAt imported";

const STAGES = { SCHEDULED: "Scheduled", OPEN: "Bidding", CLOSED: "Closed", CLEARING: "Clearing", CLEARED: "Checked", PUBLISHED: "Published" };

export const auctionLink = (name) => name && link(address`/auctions/${name}`, name);

/** The auction's name, with the time left to bid while it is open. */
export function closesIn({ name, status, closesAt }) {
  if (status === "OPEN") return [auctionLink(name), " closes in ", countdown(closesAt), "."];
  return [auctionLink(name), status === "FAILED" ? " could not be cleared." : ` is ${words(status).toLowerCase()}.`];
}

const CHOICES = `query ($now: DateTime) {
  inProgress: auctionsInProgress { name status }
  coming: auctions(opensFrom: $now, first: 4) { nodes { name status } }
  published: auctions(status: PUBLISHED, newestFirst: true, first: 240) { nodes { name status } }
}`;

/**
 * Gives `{ auction, field }`: the one that the address names, and a filter to choose another.
 * The default is the one in progress or else the next; with `published`, the latest with results.
 */
export async function chooseAuction(view, { published = false } = {}) {
  const found = await query(CHOICES, { now: new Date(now()).toISOString() });
  const offered = published ? found.published.nodes : [...found.inProgress, ...found.coming.nodes, ...found.published.nodes];
  const name = view.query.auction ?? (offered.find(({ status }) => status === "OPEN") ?? offered[0])?.name;
  const document = `query ($name: String!) { auction(name: $name) { ${AUCTION} pricesUrl bidsDisclosedAt periods { period hours } } }`;
  const auction = name ? (await query(document, { name })).auction : null;
  const options = [...new Set([name ?? [], offered.map((each) => each.name)].flat())];
  return { auction, field: { name: "auction", label: "Auction", value: name, options } };
}

/** Gives `{ period, tabs }`: the auction's period that the address names, or else its first. */
export function choosePeriod(view, { periods }) {
  const { period } = periods.find((each) => each.period === view.query.period) ?? periods[0];
  const tab = (each) => ({ href: withQuery({ period: each.period }), label: month(each.period), current: each.period === period });
  return { period, tabs: tabs("FTR period", periods.map(tab)) };
}

/** Runs of months as ranges: "Feb 2027 – Apr 2027, Aug 2027". */
export function periodRanges(periods) {
  const index = (period) => period.slice(0, 4) * 12 + Number(period.slice(5));
  const runs = [];
  for (const { period } of periods) {
    const run = runs.at(-1);
    if (run && index(period) === index(run.to) + 1) run.to = period;
    else runs.push({ from: period, to: period });
  }
  const start = ({ from, to }) => (from.slice(0, 4) === to.slice(0, 4) ? month(from).slice(0, 3) : month(from));
  return runs.map((run) => (run.from === run.to ? month(run.to) : `${start(run)}–${month(run.to)}`)).join(", ");
}

/** Its stage, and the time left until the next; or why it stopped. */
export function auctionProgress(auction) {
  const { status, statusReason } = auction;
  if (status === "SCHEDULED" && statusReason) return callout("warn", h("strong", "This auction is postponed."), h("p", statusReason));
  if (!(status in STAGES)) {
    const what = status === "SUSPENDED" ? "The Authority has suspended this auction." : "This auction could not be cleared.";
    return callout("bad", h("strong", `${what} No result has been published.`), statusReason && h("p", statusReason));
  }
  const wait = { SCHEDULED: ["Bidding opens in", auction.opensAt], OPEN: ["Bidding closes in", auction.closesAt] };
  const [label, until] = wait[status] ?? ["Results due in", auction.resultsAt];
  const moment = (name, at) => ({ label: name, value: dayTime(at).split(", ")[1], hint: dayTime(at).split(", ")[0] });
  return [
    figures(
      status !== "PUBLISHED" && { label, value: countdown(until), tone: "info" },
      moment("Window opens", auction.opensAt),
      moment("Window closes", auction.closesAt),
      status === "PUBLISHED" ? moment("Published", auction.publishedAt) : moment("Results due", auction.resultsAt),
    ),
    steps(Object.values(STAGES), Object.keys(STAGES).indexOf(status)),
  ];
}
