// One time block: the rights on offer and, once it has cleared, the bid stack and the price.

import { stepStack } from "../../charts/steps.js";
import * as format from "../../core/format.js";
import { session } from "../../core/session.js";
import { card, figures, muted, note } from "../../ui/layout.js";
import { column, pagedTable } from "../../ui/tables.js";
import { priceColumn } from "./parts.js";

const unawarded = (name) => ({ name, colour: "var(--line-strong)" });

export function blockCard(block, result) {
  const periods = `trading periods ${block.tradingPeriods[0]} to ${block.tradingPeriods.at(-1)}`;
  return card(
    { title: block.block, lead: `${Number(block.hours)} hours, ${periods}` },
    figures(
      result && { label: "Price", value: format.dollars(result.price), unit: "/MWh" },
      { label: "On offer", value: format.mw(block.availableMw), unit: "MW", hint: block.availableMw ? `80% of ${format.mw(block.lowestDemandMw)} MW` : "Not yet announced" },
      result && { label: "Revenue", value: format.dollars(result.revenue), hint: `For ${format.mw(result.clearedMw)} MW` },
    ),
    result && (result.stack.length ? bidStack(block, result) : note("No bid succeeded.")),
  );
}

function bidStack(block, { stack, price }) {
  const own = session.viewer.participant?.code;
  const series = own ? [{ name: "Awarded to others" }, { name: "Awarded to you" }, unawarded("Yours, not awarded")] : [{ name: "Awarded" }, unawarded("Not awarded")];
  const step = (bid, width, index) => ({
    width,
    value: bid.price,
    series: index,
    label: `${series[index].name}: ${format.mw(width)} MW bid at ${format.dollars(bid.price)}/MWh${own ? "" : ` by ${bid.generator}`}`,
  });
  // All that was awarded comes first, since tied bids are each filled only in part.
  const steps = [
    ...stack.map((bid) => step(bid, bid.clearedMw, own && bid.generator ? 1 : 0)),
    ...stack.map((bid) => step(bid, format.sum([bid.mw ?? bid.clearedMw, -bid.clearedMw], 1), series.length - 1)),
  ].filter((each) => each.width > 0);
  return [
    stepStack({
      label: `Bid stack for ${block.block}`,
      unit: "$/MWh",
      steps,
      series,
      cut: { at: block.availableMw, label: "On offer" },
      marks: price ? [{ value: price, label: `Price ${format.dollars(price)}` }] : [],
    }),
    pagedTable({
      label: `Bids for ${block.block}`,
      rows: stack,
      pageSize: 12,
      columns: [
        column.text("Generator", (bid) => bid.generator ?? muted("Another")),
        priceColumn("Bid", "price"),
        column.mw("Sought", "mw"),
        column.mw("Awarded", "clearedMw"),
      ],
    }),
  ];
}
