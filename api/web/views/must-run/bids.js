import { allNodes, mutate, query } from "../../core/api.js";
import { faultsOf, Refusal } from "../../core/errors.js";
import * as format from "../../core/format.js";
import { can } from "../../core/session.js";
import { countdown } from "../../ui/countdown.js";
import { dialogButton } from "../../ui/dialogs.js";
import { callout, card, figures, page } from "../../ui/layout.js";
import { column, pagedTable, table } from "../../ui/tables.js";
import { dayColumn, follow, listOf, POLICY, priceColumn, STAGES } from "./parts.js";

const BID = "id block mw price standing firstDay lastDay receivedAt status endedAt";
const NEXT = "query ($day: Date!) { mustRunAuction(tradingDay: $day) { closesAt blocks { block availableMw } } }";

const MW = { name: "mw", label: "Quantity", unit: "MW", type: "decimal", required: true };
const PRICE = { name: "price", label: "Price", unit: "$/MWh", type: "decimal", required: true };
const TERMS = [column.text("Block", "block"), column.mw("Quantity", "mw"), priceColumn("Bid", "price")];

export default async function bids(view) {
  const [{ mustRunPolicy: policy }, live] = await Promise.all([query(`{ ${POLICY} }`), allNodes(listOf("mustRunBids", "changeable: true", BID))]);
  const day = policy.nextOpenDay;
  const next = day && (await query(NEXT, { day })).mustRunAuction;
  follow(view, [STAGES]);
  live.sort((a, b) => a.block.localeCompare(b.block) || b.price - a.price);
  const liveCard = (title, lead, standing, none) =>
    card(
      { title, lead },
      table({
        label: title,
        rows: live.filter((bid) => bid.standing === standing),
        none,
        columns: [
          ...TERMS,
          column.date(standing ? "From" : "Trading day", "firstDay"),
          column.time("Received", "receivedAt"),
          can("bidder") && column.actions((bid) => changeButtons(bid, view.refresh)),
        ],
      }),
    );
  return page(
    {
      title: "Must-run bids",
      lead: `Bids are sealed, and you may have ${policy.bidLimit} in each block of each auction.`,
      actions: day && can("bidder") && placeButtons(policy, next, view.refresh),
    },
    day ? nextCard(day, next) : callout("warn", "The Clearing Manager is not holding must-run auctions."),
    liveCard("Standing bids", "They go into every auction until you cancel them.", true, "You have no standing bids."),
    liveCard("Bids for one day", null, false, "You have no one-day bid in an auction that is still open."),
    records(),
  );
}

function nextCard(day, next) {
  return card(
    {},
    figures(
      { label: "Next trading day", value: format.date(day) },
      next && { label: "Bids close in", value: countdown(next.closesAt), hint: format.dayTime(next.closesAt) },
      ...(next?.blocks ?? []).map(({ block, availableMw }) => ({ label: `On offer, ${block}`, value: format.mw(availableMw), unit: "MW", hint: !availableMw && "Not yet announced" })),
    ),
  );
}

function placeButtons(policy, next, done) {
  const day = { name: "tradingDay", label: "Trading day", type: "date", value: policy.nextOpenDay, min: policy.nextOpenDay, required: true };
  const blocks = [...new Set([...(next?.blocks.map((each) => each.block) ?? []), ...policy.blocks])];
  const upload = {
    lead: "These are added to the bids that you already have.",
    fields: [day, { name: "file", label: "File", type: "file", required: true, hint: "Columns: block, mw, price, and optionally standing." }],
    action: (values) => mutate("placeMustRunBids", values),
    success: "The bids are placed.",
    done,
  };
  const place = {
    fields: [day, { name: "block", label: "Block", options: blocks }, MW, PRICE, { name: "standing", label: "Keep it standing until I cancel it", type: "checkbox" }],
    // The form has one bid's fields, and the faults name them as the first of a list.
    action: ({ tradingDay, ...bid }) =>
      mutate("placeMustRunBids", { tradingDay, bids: [bid] }).catch((error) => {
        throw new Refusal(faultsOf(error).map((fault) => ({ ...fault, path: fault.path.slice(-1) })));
      }),
    success: "The bid is placed.",
    done,
  };
  return [dialogButton("Upload bids", upload), dialogButton("Place a bid", place, { kind: "primary" })];
}

function changeButtons({ id, block, mw, price }, done) {
  return [
    dialogButton("Revise", {
      title: "Revise the bid",
      lead: "A revised bid takes a new time, so it ranks behind earlier bids at its price.",
      fields: [{ ...MW, value: mw }, { ...PRICE, value: price }],
      action: (values) => mutate("reviseMustRunBid", { id, ...values }),
      success: "The bid is revised.",
      done,
    }),
    dialogButton("Withdraw", {
      title: "Withdraw the bid",
      lead: `${format.mw(mw)} MW at ${format.dollars(price)}/MWh for ${block} leaves every auction that has not closed.`,
      kind: "danger",
      action: () => mutate("cancelMustRunBid", { id }),
      success: "The bid is cancelled.",
      done,
    }),
  ];
}

function records() {
  return [
    card(
      { title: "Outcomes", lead: "Each of your bids in each closed auction." },
      pagedTable({
        label: "Outcomes",
        pageSize: 10,
        fetchPage: listOf("mustRunAwards", "newestFirst: true", "tradingDay block mw price clearedMw amount"),
        none: "None of your bids has been in a closed auction.",
        columns: [dayColumn, ...TERMS, column.mw("Awarded", "clearedMw"), column.dollars("Amount", "amount")],
      }),
    ),
    card(
      { title: "Every bid received", lead: "Revised and cancelled bids are kept too." },
      pagedTable({
        label: "Every bid received",
        pageSize: 10,
        fetchPage: listOf("mustRunBids", "newestFirst: true", BID),
        none: "You have made no bid.",
        columns: [column.time("Received", "receivedAt"), ...TERMS, column.date("From", "firstDay"), column.status("Status", "status"), column.time("Ended", "endedAt")],
      }),
    ),
  ];
}
