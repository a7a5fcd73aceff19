import { lineChart } from "../../charts/lines.js";
import { query } from "../../core/api.js";
import * as format from "../../core/format.js";
import { withQuery } from "../../core/router.js";
import { can, session } from "../../core/session.js";
import { linkButton } from "../../ui/buttons.js";
import { countdown } from "../../ui/countdown.js";
import { filters } from "../../ui/forms.js";
import { callout, card, columns, facts, note, page } from "../../ui/layout.js";
import { empty } from "../../ui/states.js";
import { column, pagedTable } from "../../ui/tables.js";
import { blockCard } from "./block.js";
import { addDays, dayColumn, follow, POLICY, priceColumn, stageBadge, STAGES } from "./parts.js";
import { policyButtons } from "./policy.js";
import { takesPart } from "./access.js";

const RESULTS = "results { block clearedMw price revenue stack { generator mw price clearedMw } }";

const recentDays = (reader) => `{
  ${POLICY}
  mustRunAuctions(newestFirst: true, first: 35) { nodes {
    tradingDay status blocks { block availableMw } ${reader ? "results { block price }" : ""}
  } }
}`;

const oneDay = (reader) => `query ($day: Date!) { mustRunAuction(tradingDay: $day) {
  tradingDay status alert equivalentDay noticeDueAt closesAt resultsDueAt announcedAt publishedAt
  blocks { block hours tradingPeriods lowestDemandMw availableMw } ${reader ? RESULTS : ""}
} }`;

export default async function mustRunAuction(view) {
  const reader = takesPart("GENERATOR", "PURCHASER")(session.viewer);
  const { mustRunPolicy: policy, mustRunAuctions: { nodes: days } } = await query(recentDays(reader));
  follow(view, [STAGES]);
  const day = view.query.day ?? (days.find((each) => each.status === "PUBLISHED") ?? days.at(-1))?.tradingDay;
  const auction = day && (await query(oneDay(reader), { day })).mustRunAuction;
  const mayBid = can("bidder") && takesPart("GENERATOR")(session.viewer);
  const step = (label, by) => linkButton(withQuery({ day: addDays(day, by) }), label);
  return page(
    {
      title: "Must-run dispatch auction",
      lead: "Each day the Clearing Manager sells generators the right to offer electricity at a zero price.",
      actions: [
        can("clearing-manager") && policyButtons(policy, view.refresh),
        mayBid && linkButton("/must-run/bids", "Your bids", { kind: "primary" }),
      ],
    },
    !policy.running && callout("warn", "The Clearing Manager is not scheduling must-run auctions."),
    day && filters(view, [{ name: "day", label: "Trading day", type: "date", value: day }], step("Day before", -1), step("Day after", 1)),
    auction ? dayCards(auction, reader) : card({}, empty(noAuction(day, policy))),
    days.length > 0 && recentCard(days, reader),
  );
}

function noAuction(day, policy) {
  if (day) return `No auction has been scheduled for ${format.date(day)}. Each is scheduled three days before its trading day.`;
  return policy.running ? `The first auction will be for ${format.date(policy.nextOpenDay)}.` : "There has been no must-run auction yet.";
}

function dayCards(auction, reader) {
  const taking = ["SCHEDULED", "AWAITING_LOAD", "OPEN"].includes(auction.status);
  const resultOf = (block) => auction.results?.find((result) => result.block === block.block);
  return [
    card(
      { title: `Rights for ${format.date(auction.tradingDay)}`, actions: stageBadge(auction.status) },
      auction.alert && callout("bad", auction.alert),
      facts({
        "Equivalent day": format.date(auction.equivalentDay),
        [auction.announcedAt ? "Announced" : "Notice due"]: format.dateTime(auction.announcedAt ?? auction.noticeDueAt),
        [taking ? "Bids close" : "Bids closed"]: format.dateTime(auction.closesAt),
        "Time left": taking && countdown(auction.closesAt),
        [auction.publishedAt ? "Published" : "Results due"]: format.dateTime(auction.publishedAt ?? auction.resultsDueAt),
      }),
      !reader && note("Bids and prices go only to generators, purchasers and the market's officials."),
    ),
    columns(auction.blocks.map((block) => blockCard(block, resultOf(block)))),
  ];
}

function recentCard(days, reader) {
  const names = [...new Set(days.flatMap((day) => day.blocks.map((each) => each.block)))];
  const of = (list, name) => list?.find((each) => each.block === name);
  const cleared = days.filter((day) => day.results).reverse();
  return card(
    { title: "Recent days" },
    cleared.length > 1 &&
      lineChart({
        label: "Clearing prices",
        unit: "$/MWh",
        height: 190,
        labels: cleared.map((day) => format.date(day.tradingDay).slice(0, -5)),
        series: names.map((name) => ({ name, values: cleared.map((day) => of(day.results, name)?.price ?? null) })),
      }),
    pagedTable({
      label: "Must-run auctions",
      rows: days,
      pageSize: 7,
      columns: [
        dayColumn,
        column.text("Status", (day) => stageBadge(day.status)),
        ...names.flatMap((name) => [
          column.mw(`${name} on offer`, (day) => of(day.blocks, name)?.availableMw),
          reader && priceColumn("Price", (day) => of(day.results, name)?.price),
        ]),
      ],
    }),
  );
}
