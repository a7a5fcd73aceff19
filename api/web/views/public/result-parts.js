// One period's published result, as a heat map of prices and a map of what was binding.

import { heatMap } from "../../charts/heat-map.js";
import { hubMap } from "../../charts/hub-map.js";
import { query } from "../../core/api.js";
import { mw, path, price, product } from "../../core/format.js";
import { address } from "../../core/router.js";
import { card, note } from "../../ui/layout.js";

const RESULT = `query ($name: String!, $month: Month) {
  hubs(auctionMonth: $month) { code name island }
  auction(name: $name) { periods {
    period
    result { boughtMw soldMw netRevenue truncationOverload { mw row } }
    prices { type source sink price boughtMw }
    bindingRows { name kind source sink roomMw shadowPrice }
  } }
}`;

export async function periodResult(auction, period) {
  const found = await query(RESULT, { name: auction.name, month: auction.month });
  const result = found.auction.periods.find((each) => each.period === period);
  const bindingRows = result.bindingRows.toSorted((a, b) => b.shadowPrice - a.shadowPrice).map((row, index) => ({ ...row, number: index + 1 }));
  const priced = new Set(result.prices.map((each) => each.source));
  return { ...result, bindingRows, hubs: found.hubs.filter((hub) => priced.has(hub.code)) };
}

export function priceMap({ hubs, prices, period }, type) {
  const cell = (each) => ({
    ...each,
    value: each.price,
    title: `${product(each)}: ${mw(each.boughtMw)} MW bought`,
    href: address`/prices?type=${type}&source=${each.source}&sink=${each.sink}&period=${period}`,
  });
  return [
    heatMap({ label: "Clearing prices", hubs: hubs.map((hub) => hub.code), cells: prices.filter((each) => each.type === type).map(cell), show: price }),
    note("In $/MW/h, from the source on the left to the sink above. Choose a price to see its history."),
  ];
}

export function bindingMap({ hubs, prices, bindingRows }) {
  const base = hubs.find((hub) => hub.code === "BEN")?.code ?? hubs[0].code;
  const figure = ({ code }) => price(prices.find((each) => each.type === "OBLIGATION" && each.source === base && each.sink === code)?.price ?? 0);
  const arrows = [...Map.groupBy(bindingRows, path).values()].map((rows) => ({
    ...rows[0],
    label: rows.map((row) => row.number).join(", "),
    title: rows.map((row) => row.name).join("\n"),
    weight: rows[0].shadowPrice / (bindingRows[0].shadowPrice || 1),
  }));
  return card(
    { title: "What was binding" },
    hubMap({ label: `Hubs, with ${arrows.map(path).join(", ") || "no path"} full`, hubs: hubs.map((hub) => ({ ...hub, figure: figure(hub) })), arrows }),
    note(`${arrows.length ? "Each arrow is a limit that was full." : "No limit was full."} Figures are obligation prices from ${base}, in $/MW/h. The dashed line is the HVDC link.`),
  );
}
