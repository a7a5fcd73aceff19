// What the desk and a portfolio's own page share.

import { mutate } from "../../core/api.js";
import { count, month } from "../../core/format.js";
import { can } from "../../core/session.js";
import { dialogButton } from "../../ui/dialogs.js";
import { badge, statusBadge } from "../../ui/layout.js";

export const PORTFOLIO = "id name auctionName period status revision trancheCount potentialLiability updatedAt submittedAt downloadUrl";
export const PORTFOLIO_CHANGES = "subscription ($after: String, $auction: String) { bidPortfolioChanges(after: $after, auction: $auction) { cursor portfolioId } }";

export const mayBid = (auction) => can("bidder") && auction.status === "OPEN";

export const portfolioBadge = ({ status }) => (status === "UPLOADED" ? badge("Not submitted", "warn") : statusBadge(status));

export function retractButton(portfolio) {
  return dialogButton("Retract", {
    title: `Retract the bids for ${month(portfolio.period)}`, submit: "Retract", success: "Retracted.",
    lead: `This takes ${count(portfolio.trancheCount, "tranche")} out of the auction. You can submit again while the window is open.`,
    action: () => mutate("retractBidPortfolio", { id: portfolio.id }),
  });
}

export function deleteButton(portfolio, done) {
  const options = {
    title: `Delete the bids for ${month(portfolio.period)}`, submit: "Delete", kind: "danger", success: "Deleted.", done,
    lead: `This erases ${count(portfolio.trancheCount, "tranche")}, and cannot be undone.`,
    action: () => mutate("deleteBidPortfolio", { id: portfolio.id }),
  };
  return dialogButton("Delete", options, { kind: "danger" });
}
