// One auction as the operator and the Authority see it, before and after its result is public.

import { query } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { dateTime, month, words } from "../../core/format.js";
import { address, withQuery } from "../../core/router.js";
import { downloadButton, link } from "../../ui/buttons.js";
import { callout, card, page, statusBadge, tabs } from "../../ui/layout.js";
import { missing } from "../../ui/states.js";
import { AUCTION, auctionProgress } from "../public/auction-parts.js";
import { NEW_NOTICES } from "../public/notice-parts.js";
import { auctionActions, auctionsAddress } from "./auction-actions.js";
import { awardsPart, bidsPart, gridsPart, resultPart } from "./auction-review.js";
import { clearingProgress } from "./clearing-progress.js";

const DETAIL = `query ($name: String!) {
  clearingPolicy { publishAutomatically }
  auction(name: $name) { ${AUCTION} obstacles { code message } failureDetail exportUrl awardsUrl pricesUrl periods {
    period releaseFactor
    grid { version scaling hvdcNorthMw hvdcSouthMw outages downloadUrl }
    result { trancheCount boughtMw soldMw netRevenue valuePerHour solver }
  } }
}`;

const hasResult = ({ periods }) => periods.every(({ result }) => result);
const hasClosed = ({ status }) => !["SCHEDULED", "OPEN"].includes(status);

const PARTS = [
  { key: "result", label: "Result", shown: hasResult, build: resultPart },
  { key: "awards", label: "Awards", shown: hasResult, build: awardsPart },
  { key: "grids", label: "Periods and grids", shown: () => true, build: gridsPart },
  { key: "bids", label: "Bids", shown: hasClosed, build: bidsPart },
];

function reviewCallout({ resultsAt }, { publishAutomatically }) {
  const next = publishAutomatically ? `It is published at ${dateTime(resultsAt)}, or sooner if the operator chooses.` : "It is held until the operator publishes it.";
  return callout("info", `Every period has passed the independent check. Only the operator and the Authority can see the result. ${next}`);
}

export default async function auctionView(view) {
  const { auction, clearingPolicy } = await query(DETAIL, view.params);
  const back = [auctionsAddress(), "Auctions"];
  if (!auction) return missing("auction", back);
  const { name, status, failureDetail, exportUrl } = auction;
  const obstacles = auction.obstacles.filter(({ message }) => message !== auction.statusReason);
  const parts = PARTS.filter(({ shown }) => shown(auction));
  const part = parts.find(({ key }) => key === view.query.show) ?? parts[0];
  const content = await part.build(view, auction);
  view.onChange();
  view.follow(NEW_NOTICES);
  return page(
    {
      title: name, status: statusBadge(status), back,
      lead: [`${words(auction.kind)} auction of ${month(auction.month)}. `, link(address`/auctions/${name}`, "See its public page")],
      actions: [exportUrl && hasClosed(auction) && downloadButton("Export", exportUrl, { title: "Its whole input and result, for ftr verify" }), Object.values(auctionActions(view, auction))],
    },
    card({}, auctionProgress(auction), clearingProgress(view, auction), status === "CLEARED" && reviewCallout(auction, clearingPolicy)),
    obstacles.length > 0 && callout("warn", h("strong", status === "SCHEDULED" ? "If it opened now:" : "Needs attention:"), obstacles.map(({ message }) => h("p", message))),
    failureDetail && card({ title: "Why it failed", lead: "Bids are numbered as in the export." }, h("pre", failureDetail)),
    parts.length > 1 && tabs("Parts of the auction", parts.map(({ key, label }) => ({ href: withQuery({ show: key }), label, current: key === part.key }))),
    content,
  );
}
