import { mutate, query } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { count, isMonth, month, path, product } from "../../core/format.js";
import { thisMonth } from "../../core/market.js";
import { can } from "../../core/session.js";
import { dialogButton } from "../../ui/dialogs.js";
import { filters } from "../../ui/forms.js";
import { callout, card, page } from "../../ui/layout.js";
import { enumFilter, queryTable } from "../../ui/lists.js";
import { column, PAGE } from "../../ui/tables.js";
import { toast } from "../../ui/toasts.js";
import { ANY, hubOptions, TYPES } from "../public/product-fields.js";
import { chooseFigures, figuresTabs } from "./parts.js";

const PRICES = `query ($auction: String, $period: Month, $type: FtrType, $source: String, $sink: String, $first: Int!, $after: String) {
  list: dailySettlementPrices(auction: $auction, period: $period, type: $type, source: $source, sink: $sink, first: $first, after: $after) {
    ${PAGE} nodes { period type source sink dsp margin deliveredAt }
  }
}`;

const figureFields = ({ dsp, margin } = {}) => [
  { name: "prices.0.dsp", label: "Daily settlement price", unit: "$/MW/h", type: "decimal", required: true, value: dsp },
  { name: "prices.0.margin", label: "Margin", unit: "$/MW/h", type: "decimal", required: true, value: margin },
];

const deliver = (given) => ({
  submit: "Deliver",
  success: "Delivered.",
  action: ({ prices }) => mutate("deliverDailySettlementPrices", { prices: [{ ...given, ...prices[0] }] }),
});

function deliveries(hubs, done) {
  const productFields = [
    { name: "prices.0.period", label: "Period", type: "month", required: true },
    { name: "prices.0.type", label: "Type", options: TYPES },
    { name: "prices.0.source", label: "Source", options: hubs },
    { name: "prices.0.sink", label: "Sink", options: hubs, value: hubs[1][0] },
  ];
  return [
    dialogButton("Add a product", { fields: [...productFields, ...figureFields()], ...deliver(), done }),
    dialogButton("Deliver a file", {
      lead: "Products that it does not name keep their earlier figures.",
      fields: [{ name: "file", label: "File", type: "file", required: true, hint: "CSV or Excel, with period, type, source, sink, dsp and margin." }],
      submit: "Deliver",
      action: (values) => mutate("deliverDailySettlementPrices", values, "delivered"),
      done: ({ delivered }) => {
        toast(`${count(delivered, "price")} delivered.`);
        return done();
      },
    }, { kind: "primary" }),
  ];
}

async function unpricedInOpenAuctions() {
  const { auctions } = await query("{ auctions(status: OPEN, first: 10) { nodes { name obstacles { code message } } } }");
  return auctions.nodes.flatMap(({ name, obstacles }) => obstacles.filter(({ code }) => code === "NO_DAILY_PRICE").map(({ message }) => `${name} is open. ${message}`));
}

export default async function margins(view) {
  const [{ auction, field }, hubs, gaps] = await Promise.all([chooseFigures(view), hubOptions(), unpricedInOpenAuctions()]);
  const delivers = can("clearing-manager") && !auction;
  const type = enumFilter(view, "type", "Type", TYPES.map(([each]) => each));
  const period = isMonth(view.query.period) ? view.query.period : auction ? null : thisMonth();
  const change = ({ deliveredAt, dsp, margin, ...which }) =>
    dialogButton("Change", { title: `${product(which)}, ${month(which.period)}`, fields: figureFields({ dsp, margin }), ...deliver(which), done: list.refresh });
  const list = queryTable({
    label: "Prices and margins",
    document: PRICES,
    variables: { auction, period, type: type.value, source: view.query.source, sink: view.query.sink },
    none: "No such figures have been delivered.",
    columns: [
      column.month("Period", "period"),
      column.words("Type", "type"),
      column.text("Path", path),
      column.price("Daily settlement price", "dsp"),
      column.price("Margin", "margin"),
      column.time("Delivered", "deliveredAt"),
      delivers && column.actions(change),
    ],
  });
  const hub = (name, label) => ({ name, label, options: [ANY, ...hubs] });
  return page(
    { title: "Limits and margins", lead: "A product with no price and margin cannot be bid for.", actions: delivers && deliveries(hubs, view.refresh) },
    figuresTabs(),
    gaps.length > 0 && callout("warn", gaps.map((gap) => h("p", gap))),
    filters(view, [field, { name: "period", label: "Period", type: "month", value: period }, type.field, hub("source", "Source"), hub("sink", "Sink")]),
    card({}, list),
  );
}
