import { query } from "../../core/api.js";
import { card, page, statusBadge } from "../../ui/layout.js";
import { AUCTION, auctionProgress } from "./auction-parts.js";

export default async function overview(view) {
  const { auctionsInProgress } = await query(`{ auctionsInProgress { ${AUCTION} } }`);
  view.onChange();
  return page(
    { title: "Overview" },
    auctionsInProgress.map((auction) => card({ title: auction.name, actions: statusBadge(auction.status) }, auctionProgress(auction))),
  );
}
