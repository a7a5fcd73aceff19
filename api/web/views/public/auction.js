// One auction: its stage, what it offers in each period, and its notices.

import { query } from "../../core/api.js";
import { month, words } from "../../core/format.js";
import { address } from "../../core/router.js";
import { can } from "../../core/session.js";
import { link, linkButton } from "../../ui/buttons.js";
import { card, page, statusBadge } from "../../ui/layout.js";
import { missing } from "../../ui/states.js";
import { column, table } from "../../ui/tables.js";
import { AUCTION, auctionProgress } from "./auction-parts.js";
import { importedAuction } from "./imported-auction.js";
import { NEW_NOTICES, NOTICE, noticeList } from "./notice-parts.js";

const DETAIL = `query ($name: String!) {
  auction(name: $name) { ${AUCTION} periods { period hours releaseFactor result { boughtMw soldMw netRevenue } } }
}`;
const NOTICES = `query ($name: String) { notices(auction: $name, first: 50) { nodes { ${NOTICE} body } } }`;

export default async function auctionView(view) {
  const { auction } = await query(DETAIL, view.params);
  const back = ["/calendar", "Calendar"];
  if (!auction) return missing("auction", back);
  if (auction.imported) return importedAuction(view, auction.name);
  const { notices } = await query(NOTICES, view.params);
  view.onChange();
  view.follow(NEW_NOTICES);
  const { name, status } = auction;
  const published = status === "PUBLISHED";
  const more = published ? "results" : "capacity";
  const columns = [
    column.text("Period", ({ period }) => link(address`/${more}?auction=${name}&period=${period}`, month(period))),
    column.count("Hours", "hours"),
    column.percent("Capacity released", "releaseFactor"),
    published && column.mw("Bought", ({ result }) => result.boughtMw, { total: true }),
    published && column.mw("Sold back", ({ result }) => result.soldMw, { total: true }),
    published && column.dollars("Net revenue", ({ result }) => result.netRevenue, { total: true }),
  ];
  const actions = [
    linkButton(address`/capacity?auction=${name}`, "Capacity on offer"),
    published && linkButton(address`/results?auction=${name}`, "Results", { kind: "primary" }),
    status === "OPEN" && can("bidder") && linkButton(address`/trader?auction=${name}`, "Bid", { kind: "primary" }),
  ];
  return page(
    { title: name, status: statusBadge(status), lead: `${words(auction.kind)} auction of ${month(auction.month)}.`, back, actions },
    card({}, auctionProgress(auction)),
    card({ title: "FTR periods" }, table({ label: "FTR periods", rows: auction.periods, columns })),
    card({ title: "Notices" }, noticeList(notices.nodes)),
  );
}
