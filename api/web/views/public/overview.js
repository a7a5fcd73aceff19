import { query } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { month } from "../../core/format.js";
import { now } from "../../core/market.js";
import { address } from "../../core/router.js";
import { can } from "../../core/session.js";
import { linkButton } from "../../ui/buttons.js";
import { card, columns, page, statusBadge } from "../../ui/layout.js";
import { empty } from "../../ui/states.js";
import { column, table } from "../../ui/tables.js";
import { AUCTION, auctionLink, auctionProgress, periodRanges } from "./auction-parts.js";
import { NEW_NOTICES, NOTICE, noticeList } from "./notice-parts.js";
import { bindingMap, periodResult, priceMap } from "./result-parts.js";

const OVERVIEW = `query ($now: DateTime) {
  inProgress: auctionsInProgress { ${AUCTION} periods { period } }
  coming: auctions(opensFrom: $now, status: SCHEDULED, first: 5) { nodes { ${AUCTION} periods { period } } }
  published: auctions(status: PUBLISHED, newestFirst: true, first: 1) { nodes { name month periods { period } } }
  notices(first: 4) { nodes { ${NOTICE} } }
}`;

function auctionCard(auction) {
  const { name, status, periods } = auction;
  const bid = status === "OPEN" && can("bidder") && linkButton(address`/trader?auction=${name}`, "Bid", { kind: "primary" });
  return card(
    { title: [auctionLink(name), " ", statusBadge(status)], lead: `FTRs for ${periodRanges(periods)}.`, actions: [linkButton(address`/capacity?auction=${name}`, "Capacity on offer"), bid] },
    auctionProgress(auction),
  );
}

async function latestResult(auction) {
  const [{ period }] = auction.periods;
  const found = await periodResult(auction, period);
  const heading = { title: "Latest results", lead: `${auction.name}: options for ${month(period)}.`, actions: linkButton(address`/results?auction=${auction.name}`, "All results") };
  return h("div", { class: "columns wide-first" }, card(heading, priceMap(found, "OPTION")), bindingMap(found));
}

export default async function overview(view) {
  const { inProgress, coming, published, notices } = await query(OVERVIEW, { now: new Date(now()).toISOString() });
  view.onChange();
  view.follow(NEW_NOTICES);
  const featured = inProgress.length ? inProgress : coming.nodes.slice(0, 1);
  const calendar = [column.text("Auction", ({ name }) => auctionLink(name)), column.time("Opens", "opensAt"), column.prose("Periods", ({ periods }) => periodRanges(periods))];
  return page(
    { title: "New Zealand's market in Financial Transmission Rights" },
    featured.length ? featured.map(auctionCard) : card({}, empty("No auction is in progress or scheduled.")),
    published.nodes.length > 0 && (await latestResult(published.nodes[0])),
    columns(
      card({ title: "Coming auctions", actions: linkButton("/calendar", "Calendar") }, table({ label: "Coming auctions", rows: coming.nodes, columns: calendar, none: "None is scheduled." })),
      card({ title: "Latest notices", actions: linkButton("/notices", "All notices") }, noticeList(notices.nodes)),
    ),
  );
}
