import { query } from "../../core/api.js";
import { card, page } from "../../ui/layout.js";
import { empty } from "../../ui/states.js";
import { auctionList, runningCard } from "../operator/auction-list.js";
import { AUCTION } from "../public/auction-parts.js";

export default async function auctions(view) {
  const { list, filters } = auctionList(view);
  const [{ auctionsInProgress }] = await Promise.all([query(`{ auctionsInProgress { ${AUCTION} } }`), list.loaded]);
  view.onChange();
  return page(
    { title: "Auctions", lead: "An auction can be suspended at any stage before publication. Once its window has closed, its page has the bids and the export." },
    auctionsInProgress.length ? auctionsInProgress.map((auction) => runningCard(view, auction)) : card({}, empty("No auction is in progress.")),
    filters,
    card({}, list),
  );
}
