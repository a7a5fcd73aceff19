// What the market tells the Clearing Manager, as it happens.

import { count, dateTime, dollars, month, mw, number, price, product, sum } from "../../core/format.js";
import { address } from "../../core/router.js";
import { button, linkButton } from "../../ui/buttons.js";
import { dialog } from "../../ui/dialogs.js";
import { filters } from "../../ui/forms.js";
import { card, facts, page } from "../../ui/layout.js";
import { enumFilter, queryTable } from "../../ui/lists.js";
import { column, PAGE } from "../../ui/tables.js";
import { ftrLink } from "../public/register-parts.js";
import { differenceInWords } from "../trader/assign.js";
import { liabilitiesTable, LIABILITY } from "./parts.js";
import { WASH_UP, washUpsTable } from "./wash-ups.js";

const FEED = `query ($kind: FeedKind, $first: Int!, $after: String) { list: clearingManagerFeed(kind: $kind, newestFirst: true, first: $first, after: $after) { ${PAGE} nodes {
  cursor at kind auctionName period rentalsAmount settlementRevision
  washUps { ${WASH_UP} }
  potentialLiabilities { ${LIABILITY} }
  awards(first: 0) { totalCount }
  assignment { ftrId assignedFtrId assignorName assigneeName period type source sink mw price acquisitionCost retainedMw retainedCost differencePayment billingPeriod decidedAt }
} } }`;
const AWARDS = `query ($auction: String, $first: Int!, $after: String) {
  list: registerChanges(auction: $auction, first: $first, after: $after) { ${PAGE} nodes { kind ftrId holder tradedMw price amount ftr { period type source sink } } }
}`;

const details = (title, content) => button("Details", () => void dialog({ title, wide: true }, content()));

function awardsTable(auction) {
  const columns = [
    column.text("FTR", "ftrId"), column.words("Change", "kind"), column.text("Holder", "holder"), column.month("Period", ({ ftr }) => ftr.period),
    column.text("Product", ({ ftr }) => product(ftr)), column.mw("Volume", "tradedMw"), column.price("Price", "price"), column.dollars("Cost or proceeds", "amount"),
  ];
  return queryTable({ label: "Awards and sales", document: AWARDS, variables: { auction }, columns, pageSize: 12, none: "Nothing was awarded." });
}

const assignmentFacts = (each) =>
  facts({
    Registered: dateTime(each.decidedAt),
    Assignor: each.assignorName,
    Assignee: each.assigneeName,
    "Assignee's FTR": each.assignedFtrId,
    "Disclosed price": each.price === null ? "None" : `${price(each.price)} $/MW/h`,
    "Cost to the assignee": dollars(each.acquisitionCost),
    "The assignor keeps": `${mw(each.retainedMw)} MW, at ${dollars(each.retainedCost)}`,
    "Difference payment": differenceInWords(each),
  });

// For each kind of entry: what it says, and the control that shows more.
const KINDS = {
  POTENTIAL_LIABILITIES: ({ auctionName, potentialLiabilities: rows }) => ({
    text: `${auctionName} closed, with ${dollars(sum(rows.map(({ amount }) => amount)))} of potential liability among ${count(rows.length, "bidder")}.`,
    more: details(`Potential liabilities in ${auctionName}`, () => liabilitiesTable(rows)),
  }),
  AWARDS: ({ auctionName, awards }) => ({
    text: `${auctionName} was published, with ${number(awards.totalCount)} awards and sales.`,
    more: details(`Awards and sales in ${auctionName}`, () => awardsTable(auctionName)),
  }),
  ASSIGNMENT: ({ assignment: each }) => ({
    text: [`${each.assignorName} assigned ${mw(each.mw)} MW of FTR `, ftrLink(each.ftrId), ` to ${each.assigneeName}.`],
    more: details(`${product(each)}, ${month(each.period)}`, () => assignmentFacts(each)),
  }),
  RENTALS_ADVICE: ({ period, rentalsAmount }) => ({
    text: `Rentals for ${month(period)} are ${dollars(rentalsAmount)}.`,
    more: linkButton(address`/rentals/${period}`, "Details"),
  }),
  WASH_UPS: ({ period, settlementRevision, washUps }) => ({
    text: `${month(period)} was settled again, as revision ${settlementRevision}.`,
    more: details(`Wash-ups of ${month(period)}`, () => washUpsTable(washUps)),
  }),
};

export default function feed(view) {
  const kind = enumFilter(view, "kind", "Kind", Object.keys(KINDS));
  const told = (entry) => KINDS[entry.kind](entry);
  const list = queryTable({
    label: "Feed",
    document: FEED,
    variables: { kind: kind.value },
    none: "There are no such entries yet.",
    columns: [column.prose("Entry", (entry) => told(entry).text), column.time("When", "at"), column.text("Cursor", "cursor", { numeric: true }), column.actions((entry) => told(entry).more)],
  });
  view.follow("subscription ($after: String) { clearingManagerFeed(after: $after) { cursor } }", {}, list.refresh);
  return page({ title: "Clearing Manager's feed", lead: "Newest first. Entries appear here as they happen.", actions: filters(view, [kind.field]) }, card({}, list));
}
