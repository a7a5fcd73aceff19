// What became of each of the company's tranches, and why. It fills in at publication.

import { query } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { month, number, price, productInText, words } from "../../core/format.js";
import { address } from "../../core/router.js";
import { button, downloadButton, linkButton } from "../../ui/buttons.js";
import { dialog } from "../../ui/dialogs.js";
import { filters } from "../../ui/forms.js";
import { badge, card, page } from "../../ui/layout.js";
import { empty } from "../../ui/states.js";
import { column, PAGE, pagedTable, table } from "../../ui/tables.js";
import { auctionLink, auctionProgress, chooseAuction } from "../public/auction-parts.js";
import { ftrLink } from "../public/register-parts.js";

const AWARDS = `query ($auction: String!, $period: Month, $clearedOnly: Boolean!, $first: Int!, $after: String) {
  awards(auction: $auction, period: $period, clearedOnly: $clearedOnly, first: $first, after: $after) { ${PAGE} nodes {
    period side type source sink mw price clearedMw clearingPrice amount ftrId reason adjustment
    priceParts { use price row { name shadowPrice } }
  } }
}`;

function outcome({ side, mw, clearedMw, adjustment }) {
  if (adjustment === "CUT") return badge("Cut to fit the grid", "warn");
  const verb = side === "BUY" ? "Bought" : "Sold";
  if (Number(clearedMw) === 0) return badge(`Not ${verb.toLowerCase()}`);
  return Number(clearedMw) === Number(mw) ? badge(verb, "good") : badge(`Part ${verb.toLowerCase()}`, "warn");
}

function explainPrice(award) {
  const columns = [
    column.prose("Limit", (part) => part.row.name),
    column.text("Use", (part) => number(part.use, 3), { numeric: true, unit: "MW/MW" }),
    column.price("Shadow price", (part) => part.row.shadowPrice),
    column.price("Part of the price", "price"),
  ];
  dialog(
    { title: `Why ${productInText(award)} cleared at $${price(award.clearingPrice)}`, wide: true },
    table({ label: "Parts of the price", rows: award.priceParts, columns, none: "It used no limit that was full, so its price is zero." }),
  );
}

const COLUMNS = [
  column.prose("Tranche", (award) => [h("strong", `${words(award.side)} ${productInText(award)} `), outcome(award), h("p", { class: "hint" }, award.reason)]),
  column.month("Period", "period"),
  column.mw("Bid", "mw"),
  column.mw("Cleared", "clearedMw"),
  column.price("Price", "clearingPrice", { value: (award) => button(price(award.clearingPrice), () => explainPrice(award), { kind: "quiet", title: "See what made this price" }) }),
  column.dollars("You pay", "amount"),
  column.text("FTR", (award) => ftrLink(award.ftrId)),
];

export default async function awards(view) {
  const { auction, field } = await chooseAuction(view, { published: true });
  view.onChange();
  if (!auction) return page({ title: "Awards" }, card({}, empty(view.query.auction ? "There is no such auction." : "No auction has been published yet.")));
  if (auction.status !== "PUBLISHED") {
    return page({ title: "Awards", actions: filters(view, [field]) }, card({ title: auctionLink(auction.name), lead: "Your awards appear here when the results are published." }, auctionProgress(auction)));
  }
  const periods = auction.periods.map(({ period }) => [period, month(period)]);
  const wanted = { auction: auction.name, period: periods.find(([period]) => period === view.query.period)?.[0], clearedOnly: view.query.show === "cleared" };
  const list = pagedTable({ label: "Awards", columns: COLUMNS, none: "Your company has no such tranches in this auction.", fetchPage: async (range) => (await query(AWARDS, { ...wanted, ...range })).awards });
  const [found] = await Promise.all([query("query ($name: String!) { auction(name: $name) { awardsUrl } }", { name: auction.name }), list.loaded]);
  return page(
    { title: "Awards", actions: [linkButton(address`/results?auction=${auction.name}`, "Market results"), downloadButton("Download CSV", found.auction.awardsUrl)] },
    filters(view, [field, { name: "period", label: "FTR period", options: [["", "All"], ...periods] }, { name: "show", label: "Show", options: [["", "Every tranche"], ["cleared", "Only those that cleared"]] }]),
    card({}, list),
  );
}
