import { allNodes, query } from "../../core/api.js";
import { dollars, mw, number } from "../../core/format.js";
import { downloadButton, linkButton } from "../../ui/buttons.js";
import { filters } from "../../ui/forms.js";
import { card, figures, page } from "../../ui/layout.js";
import { region } from "../../ui/states.js";
import { column, PAGE, pagedTable } from "../../ui/tables.js";
import { auctionLink } from "./auction-parts.js";
import { ANY, hubOptions, TYPES } from "./product-fields.js";
import { FTR, ftrColumns, REGISTER_UPDATES } from "./register-parts.js";

const FTRS = `query ($filter: RegisterFilter, $asAt: DateTime, $orderBy: RegisterOrder!, $descending: Boolean!, $first: Int!, $after: String) {
  register(filter: $filter, asAt: $asAt, orderBy: $orderBy, descending: $descending, first: $first, after: $after) { ${PAGE} nodes { ${FTR} } }
}`;
const TOTALS = `query ($filter: RegisterFilter, $asAt: DateTime, $by: [RegisterGrouping!], $first: Int! = 1, $after: String) {
  registerTotals(filter: $filter, asAt: $asAt, by: $by, first: $first, after: $after) { ${PAGE} nodes { holder holderName auction period ftrs mw acquisitionCost } }
}`;
const DOWNLOAD = "query ($filter: RegisterFilter, $asAt: DateTime) { url: registerDownloadUrl(filter: $filter, asAt: $asAt) fullUrl: registerDownloadUrl(filter: $filter, asAt: $asAt, withSettlement: true) }";

const ORDERS = {
  newest: ["Newest first", "ID", true],
  oldest: ["Oldest first", "ID", false],
  period: ["Period", "PERIOD", false],
  volume: ["Largest volume", "MW", true],
  cost: ["Largest cost", "ACQUISITION_COST", true],
  holder: ["Holder", "HOLDER", false],
};
const STANDINGS = { open: ["Not settled", { settled: false }], settled: ["Settled", { settled: true }], awarded: ["Awarded", { status: "AWARDED" }], assigned: ["Assigned", { status: "ASSIGNED" }] };

const optionsOf = (choices) => Object.entries(choices).map(([key, [label]]) => [key, label]);
const groupsBy = (by) => allNodes(async (range) => (await query(TOTALS, { by: [by], ...range })).registerTotals);

export default async function register(view) {
  const { id, holder, auction, period, type, source, sink, status, asAt, order } = view.query;
  const wanted = { asAt, filter: { ids: id && [id], holder, auction, period, type, source, sink, ...STANDINGS[status]?.[1] } };
  const [, orderBy, descending] = ORDERS[order] ?? ORDERS.newest;
  const [hubs, holders, auctions, { url, fullUrl }] = await Promise.all([hubOptions(), groupsBy("HOLDER"), groupsBy("AUCTION"), query(DOWNLOAD, wanted)]);

  const totals = region(async () => {
    const [total = { ftrs: 0, mw: 0, acquisitionCost: 0 }] = (await query(TOTALS, wanted)).registerTotals.nodes;
    return figures({ label: "FTRs", value: number(total.ftrs) }, { label: "Volume", value: mw(total.mw), unit: "MW" }, { label: "Acquisition cost", value: dollars(total.acquisitionCost) });
  });
  const ftrs = pagedTable({
    label: "FTRs",
    none: "No FTR matches.",
    fetchPage: async (range) => (await query(FTRS, { ...wanted, orderBy, descending, ...range })).register,
    columns: [...ftrColumns(), column.text("Holder", "holderName"), column.text("Auction", (ftr) => auctionLink(ftr.auction))],
  });
  view.follow(REGISTER_UPDATES, {}, () => [totals, ftrs].forEach((part) => part.refresh()));
  await Promise.all([totals.loaded, ftrs.loaded]);

  return page(
    { title: "Register", lead: "Every FTR, and who holds it.", actions: [downloadButton("Download CSV", url), downloadButton("Download with payments", fullUrl)] },
    filters(
      view,
      [
        { name: "holder", label: "Holder", options: [ANY, ...holders.map((each) => [each.holder, each.holderName])] },
        { name: "auction", label: "Auction", options: [ANY, ...auctions.flatMap((each) => each.auction ?? [])] },
        { name: "period", label: "FTR period", type: "month" },
        { name: "type", label: "Type", options: [ANY, ...TYPES] },
        { name: "source", label: "Source", options: [ANY, ...hubs] },
        { name: "sink", label: "Sink", options: [ANY, ...hubs] },
        { name: "status", label: "Status", options: [ANY, ...optionsOf(STANDINGS)] },
        { name: "id", label: "FTR number", type: "search" },
        { name: "asAt", label: "As at", type: "datetime" },
        { name: "order", label: "Order", options: optionsOf(ORDERS) },
      ],
      location.search && linkButton("/register", "Clear filters", { kind: "quiet" }),
    ),
    card({}, totals),
    card({}, ftrs),
  );
}
