import { mutate } from "../../core/api.js";
import { fill, h } from "../../core/dom.js";
import * as format from "../../core/format.js";
import { can } from "../../core/session.js";
import { form } from "../../ui/forms.js";
import { callout, card, page } from "../../ui/layout.js";
import { column, pagedTable } from "../../ui/tables.js";
import { dayColumn, follow, listOf, stageBadge, STAGES } from "./parts.js";

export default function load(view) {
  const auctions = pagedTable({
    label: "Auctions",
    pageSize: 10,
    fetchPage: listOf("mustRunAuctions", "newestFirst: true", "tradingDay equivalentDay offMarketDay status alert"),
    none: "No must-run auction has been scheduled.",
    tone: (auction) => auction.alert && "bad",
    columns: [
      dayColumn,
      column.text("Status", (auction) => stageBadge(auction.status)),
      column.date("Load of", "equivalentDay"),
      column.date("Off-market trades of", "offMarketDay"),
      column.prose("Alert", "alert"),
    ],
  });
  follow(view, [STAGES], auctions.refresh);
  const delivery = (title, lead, mutation, hint) => {
    const receipt = h("div", { class: "stack", role: "status" });
    async function action(values) {
      fill(receipt);
      const { days } = await mutate(mutation, values, "days");
      const span = [...new Set([days[0], days.at(-1)])].map((day) => format.date(day)).join(" to ");
      fill(receipt, callout("good", `Saved ${format.count(days.length, "day")}: ${span}.`));
      await auctions.refresh();
    }
    return card({ title, lead }, form({ fields: [{ name: "file", label: "File", type: "file", required: true, hint }], submit: "Deliver", action }), receipt);
  };
  return page(
    { title: "Must-run load", lead: "The rights on offer are 80% of the equivalent day's lowest demand, net of trades outside the market." },
    can("grid-owner") &&
      delivery("Deliver load", "Whole past days, as many as you like. Each is due by 11:00 three days before the trading day that needs it.", "deliverMustRunLoad", "Columns: date, trading_period, demand_mw, and optionally off_market_mw."),
    can("pricing-manager") &&
      delivery("Deliver off-market trades", "Whole past days. An auction uses the day a week before its trading day.", "deliverMustRunOffMarket", "Columns: date, trading_period, off_market_mw."),
    card({ title: "What each auction uses" }, auctions),
  );
}
