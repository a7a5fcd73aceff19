import { allNodes, query } from "../../core/api.js";
import { date, dollars, month, mw, number, sum } from "../../core/format.js";
import { now, thisMonth } from "../../core/market.js";
import { address } from "../../core/router.js";
import { can, session } from "../../core/session.js";
import { button, downloadButton, linkButton } from "../../ui/buttons.js";
import { filters } from "../../ui/forms.js";
import { card, figures, page } from "../../ui/layout.js";
import { column, PAGE, pagedTable } from "../../ui/tables.js";
import { FTR, ftrColumns, REGISTER_UPDATES } from "../public/register-parts.js";
import { assignDialog } from "./assign.js";

const STANDING = `query ($filter: RegisterFilter) {
  url: registerDownloadUrl(filter: $filter)
  open: auctions(status: OPEN, first: 10) { nodes { name periods { period } } }
  monthToDate { netToDate pricedThrough }
}`;
const PERIODS = `query ($filter: RegisterFilter, $first: Int!, $after: String) {
  registerTotals(filter: $filter, by: [PERIOD], first: $first, after: $after) { ${PAGE} nodes { period ftrs mw acquisitionCost } }
}`;
const HOLDINGS = `query ($filter: RegisterFilter, $first: Int!, $after: String) {
  register(filter: $filter, orderBy: PERIOD, first: $first, after: $after) { ${PAGE} nodes { ${FTR} assignableUntil } }
}`;

function actionsFor(openAuctions) {
  return (ftr) => {
    const { id, period, type, source, sink } = ftr;
    if (Number(ftr.mw) === 0) return null;
    const auction = openAuctions.find(({ periods }) => periods.some((each) => each.period === period));
    const tranche = new URLSearchParams({ side: "SELL", type, source, sink, mw: ftr.mw, ftrId: id });
    return [
      auction && linkButton(`${address`/trader/bid/${auction.name}/${period}`}?${tranche}`, "Sell"),
      Date.parse(ftr.assignableUntil) > now() && button("Assign", () => assignDialog(ftr)),
    ];
  };
}

export default async function holdings(view) {
  const held = { holder: session.viewer.participant.code, settled: false };
  const periods = await allNodes(async (range) => (await query(PERIODS, { filter: held, ...range })).registerTotals);
  const chosen = periods.filter(({ period }) => period === view.query.period);
  const filter = { ...held, period: chosen[0]?.period };
  const { url, open, monthToDate } = await query(STANDING, { filter });
  view.onChange();
  view.follow(REGISTER_UPDATES);
  const list = pagedTable({
    label: "Holdings",
    none: "Your company holds no FTRs that are still to be settled.",
    fetchPage: async (range) => (await query(HOLDINGS, { filter, ...range })).register,
    columns: [...ftrColumns(), can("bidder") && column.actions(actionsFor(open.nodes))],
  });
  await list.loaded;
  const total = (name) => sum((chosen.length ? chosen : periods).map((each) => each[name]));
  return page(
    {
      title: "Holdings",
      lead: "FTRs still to be settled. One can be sold while an auction of its period is open.",
      actions: filters(view, [{ name: "period", label: "FTR period", options: [["", "All"], ...periods.map(({ period }) => [period, month(period)])] }], downloadButton("Download CSV", url)),
    },
    card({}, figures(
      { label: "FTRs", value: number(total("ftrs")) },
      { label: "Volume", value: mw(total("mw")), unit: "MW" },
      { label: "Acquisition cost", value: dollars(total("acquisitionCost")) },
      monthToDate.pricedThrough && { label: `${month(thisMonth())} so far`, value: dollars(monthToDate.netToDate), hint: `Net of cost, provisional to ${date(monthToDate.pricedThrough)}` },
    )),
    card({}, list),
  );
}
