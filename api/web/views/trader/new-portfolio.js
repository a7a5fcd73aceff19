// A new portfolio. The address can give its first tranche, as a holding's Sell link does.

import { query } from "../../core/api.js";
import { month } from "../../core/format.js";
import { address } from "../../core/router.js";
import { card, page, tabs } from "../../ui/layout.js";
import { empty, missing } from "../../ui/states.js";
import { AUCTION, closesIn } from "../public/auction-parts.js";
import { editor } from "./editor/editor.js";
import { rowOf } from "./editor/rows.js";
import { mayBid } from "./portfolio-parts.js";

export default async function newPortfolio(view) {
  const { name, period } = view.params;
  const { auction } = await query(`query ($name: String!) { auction(name: $name) { ${AUCTION} periods { period } } }`, { name });
  if (!auction?.periods.some((each) => each.period === period)) return missing("auction or period", ["/trader", "Bidding"]);
  view.onChange();
  const heading = { title: `New bids for ${month(period)}`, lead: closesIn(auction), back: [address`/trader?auction=${name}`, "Bidding"] };
  if (!mayBid(auction)) return page(heading, card({}, empty("Bids are taken only while the window is open.")));

  const added = view.query.side && rowOf(view.query);
  // Dropped from the address, so that a reload does not add the tranche again.
  history.replaceState(null, "", location.pathname);
  const tab = (each) => ({ href: address`/trader/bid/${name}/${each.period}`, label: month(each.period), current: each.period === period });
  return page(heading, tabs("FTR period", auction.periods.map(tab)), await editor(view, { auction, period, rows: [], added }));
}
