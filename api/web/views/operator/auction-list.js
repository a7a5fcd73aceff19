// Auctions as the operator and the Authority list them.

import { fromWallTime } from "../../core/format.js";
import { thisMonth } from "../../core/market.js";
import { link, linkButton } from "../../ui/buttons.js";
import { filters } from "../../ui/forms.js";
import { card, statusBadge } from "../../ui/layout.js";
import { enumFilter, queryTable } from "../../ui/lists.js";
import { column, PAGE } from "../../ui/tables.js";
import { AUCTION, auctionProgress, periodRanges } from "../public/auction-parts.js";
import { NEW_NOTICES } from "../public/notice-parts.js";
import { auctionActions, auctionAddress } from "./auction-actions.js";
import { clearingProgress } from "./clearing-progress.js";

const STATUSES = ["SCHEDULED", "OPEN", "CLOSED", "CLEARING", "CLEARED", "PUBLISHED", "SUSPENDED", "FAILED"];
const AUCTIONS = `query ($opensFrom: DateTime, $status: AuctionStatus, $first: Int!, $after: String) {
  list: auctions(opensFrom: $opensFrom, status: $status, first: $first, after: $after) { ${PAGE} nodes { ${AUCTION} periods { period } } }
}`;

export function runningCard(view, auction) {
  const { name, status } = auction;
  const details = linkButton(auctionAddress(name), status === "CLEARED" ? "Review" : "Details", { kind: status === "CLEARED" && "primary" });
  return card({ title: [name, " ", statusBadge(status)], actions: [auctionActions(view, auction).suspend, details] }, auctionProgress(auction), clearingProgress(view, auction));
}

/** Gives `{ list, filters }`. */
export function auctionList(view) {
  const status = enumFilter(view, "status", "Status", STATUSES);
  const all = view.query.show === "all" || status.value;
  const list = queryTable({
    label: "Auctions",
    document: AUCTIONS,
    variables: { status: status.value, opensFrom: all ? null : fromWallTime(`${thisMonth()}-01T00:00`) },
    none: "No such auctions are on the calendar.",
    columns: [
      column.text("Auction", ({ name }) => link(auctionAddress(name), name)),
      column.status("Status", "status"),
      column.time("Opens", "opensAt"),
      column.time("Closes", "closesAt"),
      column.time("Results", (auction) => auction.publishedAt ?? auction.resultsAt),
      column.text("FTR periods", (auction) => periodRanges(auction.periods)),
    ],
  });
  view.follow(NEW_NOTICES, {}, list.refresh);
  const show = !status.value && { name: "show", label: "Show", options: [["", "From this month"], ["all", "Past ones too"]] };
  return { list, filters: filters(view, [status.field, show]) };
}
