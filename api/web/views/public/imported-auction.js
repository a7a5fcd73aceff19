// An auction that another market held, as far as its imported FTRs tell.

import { query } from "../../core/api.js";
import { date, month, product, words } from "../../core/format.js";
import { address } from "../../core/router.js";
import { downloadButton, link, linkButton } from "../../ui/buttons.js";
import { badge, callout, card, page } from "../../ui/layout.js";
import { column, pagedTable } from "../../ui/tables.js";
import { choosePeriod } from "./auction-parts.js";

/** @typedef {{ type: string, source: string, sink: string, price: string, boughtMw: string }} Price */

const PRICES = `query ($name: String!) {
  auction(name: $name) { name kind closesAt pricesUrl periods { period prices { type source sink price boughtMw } } }
}`;

/**
 * @param {{ query: Record<string, string> }} view
 * @param {string} name
 */
export async function importedAuction(view, name) {
  const { auction } = await query(PRICES, { name });
  const { period, tabs } = choosePeriod(view, auction);
  /** @type {{ period: string, prices: Price[] }[]} */
  const periods = auction.periods;
  /** @param {Price} each */
  const history = (each) =>
    link(address`/prices?type=${each.type}&source=${each.source}&sink=${each.sink}&period=${period}`, product(each));
  const columns = [column.text("Product", history), column.price("Price", "price"), column.mw("Imported", "boughtMw")];
  const rows = periods.find((each) => each.period === period)?.prices ?? [];
  return page(
    {
      title: name,
      status: badge("Imported", "info"),
      lead: `${words(auction.kind)} auction of ${date(auction.closesAt)}.`,
      back: ["/calendar?show=imported", "Imported auctions"],
      actions: [linkButton(address`/register?auction=${name}`, "Its FTRs"), downloadButton("Download CSV", auction.pricesUrl)],
    },
    callout("info", "Another market held this auction. These are the prices of the FTRs that were imported from it."),
    tabs,
    card({ title: `Prices for ${month(period)}` }, pagedTable({ label: "Prices", rows, columns, none: "The register gave no price." })),
  );
}
