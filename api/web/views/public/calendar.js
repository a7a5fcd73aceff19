import { query } from "../../core/api.js";
import { card, page } from "../../ui/layout.js";
import { column, PAGE, pagedTable } from "../../ui/tables.js";
import { AUCTION, auctionLink, periodRanges } from "./auction-parts.js";

const AUCTIONS = `query ($first: Int!, $after: String) {
  auctions(first: $first, after: $after) { ${PAGE} nodes { ${AUCTION} periods { period } } }
}`;

export default function calendar(view) {
  const auctions = pagedTable({
    label: "Auctions",
    fetchPage: async (range) => (await query(AUCTIONS, range)).auctions,
    none: "No auctions are scheduled.",
    columns: [
      column.text("Auction", (auction) => auctionLink(auction.name)),
      column.status("Status", "status"),
      column.time("Opens", "opensAt"),
      column.text("Periods", (auction) => periodRanges(auction.periods)),
    ],
  });
  view.onChange(auctions.refresh);
  return page({ title: "Calendar" }, card({}, auctions));
}
