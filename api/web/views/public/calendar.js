import { query } from "../../core/api.js";
import { fromWallTime, isMonth } from "../../core/format.js";
import { thisMonth } from "../../core/market.js";
import { downloadButton } from "../../ui/buttons.js";
import { filters } from "../../ui/forms.js";
import { card, page } from "../../ui/layout.js";
import { column, PAGE, pagedTable } from "../../ui/tables.js";
import { AUCTION, auctionLink, periodRanges } from "./auction-parts.js";
import { NEW_NOTICES } from "./notice-parts.js";

const AUCTIONS = `query ($opensFrom: DateTime, $period: Month, $imported: Boolean, $first: Int!, $after: String) {
  auctions(opensFrom: $opensFrom, period: $period, imported: $imported, first: $first, after: $after) { ${PAGE} nodes { ${AUCTION} periods { period } } }
}`;

export default function calendar(view) {
  const imported = view.query.show === "imported";
  const all = imported || view.query.show === "all";
  const wanted = { imported, opensFrom: all ? null : fromWallTime(`${thisMonth()}-01T00:00`), period: isMonth(view.query.period) ? view.query.period : null };
  const auctions = pagedTable({
    label: "Auctions",
    fetchPage: async (range) => (await query(AUCTIONS, { ...wanted, ...range })).auctions,
    none: "No such auctions are on the calendar.",
    columns: [
      column.text("Auction", (auction) => auctionLink(auction.name)),
      column.status("Status", "status"),
      column.time("Opens", "opensAt"),
      column.time("Closes", "closesAt"),
      column.time("Results", (auction) => auction.publishedAt ?? auction.resultsAt),
      column.text("FTR periods", (auction) => periodRanges(auction.periods)),
    ],
  });
  view.onChange(auctions.refresh);
  view.follow(NEW_NOTICES, {}, auctions.refresh);
  return page(
    { title: "Calendar", lead: "All times are New Zealand's.", actions: [downloadButton("Add to your diary", "/calendar.ics"), downloadButton("Download CSV", "/downloads/calendar.csv")] },
    filters(view, [
      { name: "show", label: "Show", options: [["", "From this month"], ["all", "Past ones too"], ["imported", "Imported from another market"]] },
      { name: "period", label: "Selling the period", type: "month" },
    ]),
    card({}, auctions),
  );
}
