import { h } from "../../core/dom.js";
import { dateTime, dollars, month, mw, number, path } from "../../core/format.js";
import { withQuery } from "../../core/router.js";
import { downloadButton } from "../../ui/buttons.js";
import { filters } from "../../ui/forms.js";
import { card, figures, note, page, tabs } from "../../ui/layout.js";
import { empty } from "../../ui/states.js";
import { column, table } from "../../ui/tables.js";
import { auctionLink, auctionProgress, chooseAuction, choosePeriod } from "./auction-parts.js";
import { importedAuction } from "./imported-auction.js";
import { bindingMap, periodResult, priceMap } from "./result-parts.js";

const TYPES = [["OPTION", "Options"], ["OBLIGATION", "Obligations"]];

function limitsCard({ bindingRows, result: { truncationOverload: overload } }) {
  const columns = [
    column.text("#", "number"),
    column.prose("Limit", "name"),
    column.text("Path that loads it most", path),
    column.mw("Room offered", "roomMw"),
    column.price("Shadow price", "shadowPrice"),
  ];
  return card(
    { title: "Binding limits", lead: "A product's price is its use of each limit times that limit's shadow price." },
    table({ label: "Binding limits", rows: bindingRows, columns, none: "No limit was full, so every price is zero." }),
    overload && note(`Truncating awards to 0.1 MW overloads ${overload.row} by ${number(overload.mw, 3)} MW.`),
  );
}

export default async function results(view) {
  const { auction, field } = await chooseAuction(view, { published: true });
  view.onChange();
  if (!auction) return page({ title: "Results" }, card({}, empty(view.query.auction ? "There is no such auction." : "No auction has been published yet.")));
  if (auction.imported) return importedAuction(view, auction.name);
  if (auction.status !== "PUBLISHED") {
    return page({ title: "Results", actions: filters(view, [field]) }, card({ title: auctionLink(auction.name), lead: "Its results appear here when they are published." }, auctionProgress(auction)));
  }
  const { period, tabs: periods } = choosePeriod(view, auction);
  const type = view.query.type === "OBLIGATION" ? "OBLIGATION" : "OPTION";
  const found = await periodResult(auction, period);
  const { boughtMw, soldMw, netRevenue } = found.result;
  const types = tabs("Type", TYPES.map(([each, label]) => ({ href: withQuery({ type: each }), label, current: each === type })));
  return page(
    {
      title: "Results",
      lead: [auctionLink(auction.name), ` was published on ${dateTime(auction.publishedAt)}.`],
      actions: filters(view, [field], [downloadButton("Download CSV", auction.pricesUrl), downloadButton("Download the proof", `/downloads/auctions/${auction.name}/proof.zip`), auction.bidsDisclosedAt && downloadButton("Download the bids", `/downloads/auctions/${auction.name}/bids.zip`)]),
    },
    periods,
    card({}, figures(
      { label: "Bought", value: mw(boughtMw), unit: "MW" },
      { label: "Sold back", value: mw(soldMw), unit: "MW" },
      { label: "Net revenue", value: dollars(netRevenue) },
      { label: "Binding limits", value: found.bindingRows.length },
    )),
    h("div", { class: "columns wide-first" }, card({ title: `Prices for ${month(period)}`, actions: types }, priceMap(found, type)), bindingMap(found)),
    limitsCard(found),
  );
}
