// A saved portfolio: the editor while it can change, and otherwise its tranches.

import { allNodes, query } from "../../core/api.js";
import { dateTime, dollars, month, path } from "../../core/format.js";
import { address } from "../../core/router.js";
import { can } from "../../core/session.js";
import { button, downloadButton } from "../../ui/buttons.js";
import { card, facts, page } from "../../ui/layout.js";
import { missing } from "../../ui/states.js";
import { column, PAGE, pagedTable } from "../../ui/tables.js";
import { AUCTION, closesIn } from "../public/auction-parts.js";
import { editor } from "./editor/editor.js";
import { CELL_FIELDS, MOST_ROWS, rowOfTranche } from "./editor/rows.js";
import { wholeFileDialog } from "./editor/whole-file.js";
import { mayBid, PORTFOLIO, PORTFOLIO_CHANGES, portfolioBadge, retractButton } from "./portfolio-parts.js";

const TRANCHES = `query ($id: String!, $first: Int!, $after: String) {
  bidPortfolio(id: $id) { bids(first: $first, after: $after) { ${PAGE} nodes { position ${CELL_FIELDS} inWords } } }
}`;

function readOnly(portfolio, fetchPage) {
  const columns = [
    column.words("Side", "side"),
    column.words("Type", "type"),
    column.text("Path", path),
    column.mw("Volume", "mw"),
    column.price("Price", "price"),
    column.prose("In words", "inWords"),
  ];
  return card(
    { title: "Tranches" },
    facts({ Label: portfolio.name, Revision: portfolio.revision, Submitted: dateTime(portfolio.submittedAt), "Potential liability": dollars(portfolio.potentialLiability) }),
    pagedTable({ label: "Tranches", fetchPage, columns, pageSize: 50, none: "Its tranches have been erased." }),
  );
}

export default async function portfolioView(view) {
  const { id } = view.params;
  const { portfolio } = await query(`query ($id: String!) { portfolio: bidPortfolio(id: $id) { ${PORTFOLIO} } }`, { id });
  if (!portfolio) return missing("portfolio", ["/trader", "Bidding"]);
  const { auction } = await query(`query ($name: String!) { auction(name: $name) { ${AUCTION} } }`, { name: portfolio.auctionName });
  view.onChange();
  view.follow(PORTFOLIO_CHANGES, { auction: auction.name }, ({ portfolioId }) => portfolioId === id && view.refresh());

  const fetchPage = async (range) => (await query(TRANCHES, { id, ...range })).bidPortfolio.bids;
  const editable = mayBid(auction) && portfolio.status !== "DELETED";
  const large = portfolio.trancheCount > MOST_ROWS;
  return page(
    {
      title: `Bids for ${month(portfolio.period)}`,
      status: portfolioBadge(portfolio),
      lead: closesIn(auction),
      back: [address`/trader?auction=${auction.name}`, "Bidding"],
      actions: [
        can("bidder", "non-bidder") && downloadButton("Save the receipt", `${portfolio.downloadUrl}/receipt.json`),
        downloadButton("Download CSV", portfolio.downloadUrl),
        downloadButton("Download Excel", `${portfolio.downloadUrl}?format=xlsx`),
        editable && large && button("Replace with a file", () => wholeFileDialog({ auction, portfolio })),
        editable && portfolio.status === "SUBMITTED" && retractButton(portfolio),
      ],
    },
    editable && !large
      ? await editor(view, { auction, portfolio, period: portfolio.period, rows: (await allNodes(fetchPage)).map(rowOfTranche) })
      : readOnly(portfolio, fetchPage),
  );
}
