// An auction as a trader meets it: the time left, the cover, and the company's bids for each period.

import { allNodes, mutate, query } from "../../core/api.js";
import { month } from "../../core/format.js";
import { address } from "../../core/router.js";
import { can } from "../../core/session.js";
import { button, downloadButton, link, linkButton } from "../../ui/buttons.js";
import { filters } from "../../ui/forms.js";
import { callout, card, muted, page, statusBadge } from "../../ui/layout.js";
import { empty } from "../../ui/states.js";
import { column, PAGE, table } from "../../ui/tables.js";
import { toast } from "../../ui/toasts.js";
import { ACCESS_CHANGES, unapprovedWarning } from "../account/company-checks.js";
import { ownCertificateWarning } from "../admin/certificates.js";
import { auctionLink, auctionProgress, chooseAuction } from "../public/auction-parts.js";
import { COVER, coverMeter } from "./cover.js";
import { deleteButton, mayBid, PORTFOLIO, PORTFOLIO_CHANGES, portfolioBadge, retractButton } from "./portfolio-parts.js";

const PORTFOLIOS = `query ($auction: String!, $first: Int!, $after: String) {
  bidPortfolios(auction: $auction, first: $first, after: $after) { ${PAGE} nodes { ${PORTFOLIO} } }
}`;

function portfolioTable(auction, portfolios) {
  const rows = auction.periods.flatMap(({ period }) => {
    const own = portfolios.filter((portfolio) => portfolio.period === period);
    return own.length ? own : { period };
  });
  const submit = ({ id, revision }) => async () => {
    await mutate("submitBidPortfolio", { id, revision });
    toast("Submitted.");
  };
  const page = (portfolio) => address`/trader/portfolios/${portfolio.id}`;
  const actions = (row) =>
    row.id
      ? [linkButton(page(row), "Revise"), row.status === "SUBMITTED" ? retractButton(row) : [button("Submit", submit(row), { kind: "primary" }), deleteButton(row)]]
      : linkButton(address`/trader/bid/${auction.name}/${row.period}`, `Bid for ${month(row.period)}`);
  return table({
    label: "Portfolios",
    rows,
    columns: [
      column.month("Period", "period"),
      column.text("Portfolio", (row) => (row.id ? link(page(row), row.name || "Unlabelled") : muted("No bids"))),
      column.text("Status", (row) => row.id && portfolioBadge(row)),
      column.count("Tranches", "trancheCount"),
      column.dollars("Potential liability", "potentialLiability"),
      column.time("Changed", "updatedAt"),
      column.text("Receipt", (row) => row.id && downloadButton("Download", `${row.downloadUrl}/receipt.json`, { kind: "quiet" })),
      mayBid(auction) && column.actions(actions),
    ],
  });
}

export default async function desk(view) {
  const { auction, field } = await chooseAuction(view);
  view.onChange();
  if (!auction) return page({ title: "Bidding" }, card({}, empty("No auction is on the calendar yet.")));
  const variables = { auction: auction.name };
  const [{ cover }, portfolios, certificateWarning, loginWarning] = await Promise.all([
    query(`query ($auction: String!) { cover: prudentialCover(auction: $auction) { ${COVER} } }`, variables),
    allNodes(async (range) => (await query(PORTFOLIOS, { ...variables, ...range })).bidPortfolios),
    ownCertificateWarning(),
    unapprovedWarning(),
  ]);
  view.follow(PORTFOLIO_CHANGES, variables);
  view.follow(ACCESS_CHANGES);
  const another = mayBid(auction) && linkButton(address`/trader/bid/${auction.name}/${auction.periods[0].period}`, "New portfolio", { kind: "primary" });
  return page(
    { title: "Bidding", lead: !can("bidder") && "You can see your company's bids, but not change them.", actions: filters(view, [field]) },
    loginWarning,
    certificateWarning,
    auction.status === "PUBLISHED" && callout("good", link(address`/trader/awards?auction=${auction.name}`, "The results are out. See your awards.")),
    card({ title: [auctionLink(auction.name), " ", statusBadge(auction.status)] }, auctionProgress(auction)),
    card({ title: "Portfolios", lead: "Only submitted portfolios bid. Keep the receipt after each change: it proves what you sent.", actions: another }, portfolioTable(auction, portfolios)),
    card({ title: "Prudential cover" }, coverMeter(cover)),
  );
}
