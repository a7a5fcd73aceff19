// Leads a newcomer to a first FTR. The step comes from the market's state, so any way there counts.

import { query } from "../../core/api.js";
import { h, refill } from "../../core/dom.js";
import { month } from "../../core/format.js";
import { market } from "../../core/market.js";
import { address, navigate, router } from "../../core/router.js";
import { sandboxRole, session, signInToSandbox } from "../../core/session.js";
import { button, linkButton } from "../../ui/buttons.js";
import { asOperator, moveClock } from "./controls.js";

const EXAMPLE = new URLSearchParams({ side: "BUY", type: "OPTION", source: "BEN", sink: "OTA", mw: "12.5", price: "18.40" });
const STEPS = 4;
const PRIMARY = { kind: "primary" };

const STANDING = `query ($name: String!) {
  auction(name: $name) { name status closesAt periods { period } }
  submitted: bidPortfolios(auction: $name, status: SUBMITTED, first: 1) { totalCount }
}`;

/** The auction that was open when the visitor last could bid, and whether they have. */
async function standing() {
  const { open } = await query("{ open: auctions(status: OPEN, first: 1) { nodes { name } } }");
  const name = open.nodes[0]?.name ?? sessionStorage.getItem("guidedAuction");
  if (!name) return null;
  sessionStorage.setItem("guidedAuction", name);
  if (!session.viewer) return open.nodes.length ? {} : null;
  const { auction, submitted } = await query(STANDING, { name });
  return auction && { auction, hasBid: submitted.totalCount > 0 };
}

function stepOf({ auction, hasBid }) {
  if (!auction) {
    const signIn = async () => {
      await signInToSandbox("bidder");
      await navigate("/trader");
    };
    return [1, "An auction is open now, and rival companies have already bid.", button("Sign in as a trader", signIn, PRIMARY)];
  }
  const { name, status, periods } = auction;
  const awards = address`/trader/awards?auction=${name}`;
  if (!hasBid) {
    if (status !== "OPEN") return null;
    if (/^\/trader\/(bid|portfolios)\//.test(location.pathname)) return [2, "Read your bid back in words under its row, see the cover that it uses, then press Submit."];
    const { period } = periods[2] ?? periods[0];
    const text = `Bid for an option from Benmore to Otahuhu in ${month(period)}. It pays you whenever the price is higher at Otahuhu.`;
    return [2, text, linkButton(`${address`/trader/bid/${name}/${period}`}?${EXAMPLE}`, "Start the bid", PRIMARY)];
  }
  const close = async () => {
    await moveClock(auction.closesAt);
    await navigate(awards);
  };
  const publish = async () => {
    await asOperator("publishAuction", { auction: name });
    await navigate(awards);
  };
  const clearing = [3, "The window has closed, and the auction is being cleared and checked."];
  return {
    OPEN: [3, "Your bid is in. Move the clock on to the end of the bid window.", button("Close bidding", close, PRIMARY)],
    CLOSED: clearing,
    CLEARING: clearing,
    CLEARED: [4, "The auction has cleared. Nobody sees a result until the operator publishes it.", button("Publish as the operator", publish, PRIMARY)],
    PUBLISHED: location.pathname === "/trader/awards"
      ? [null, "Each tranche below says why it cleared or did not. What you won is now in the public register.", linkButton(address`/results?auction=${name}&period=${(periods[2] ?? periods[0]).period}`, "See what set the prices")]
      : [null, "The results are out. Try selling or assigning a holding, or choose another role above.", linkButton(awards, "See your awards")],
  }[status];
}

/** Gives `{ element, toggle }`. */
export function guide() {
  const element = h("aside", { class: "guide", "aria-label": "Guide", hidden: true });
  const wanted = () => localStorage.getItem("guide") !== "hidden";
  let latest = 0;

  async function update() {
    const turn = ++latest;
    const forThem = !market.isRehearsal && (!session.viewer || sandboxRole() === "bidder");
    // The page itself reports a market that cannot be reached.
    const found = forThem && (await standing().catch(() => null));
    if (turn !== latest) return;
    const [number, text, action] = (found && stepOf(found)) || [];
    element.hidden = !text || !wanted();
    toggle.hidden = !text || wanted();
    const title = number ? `Your first FTR: step ${number} of ${STEPS}` : "Done";
    refill(element, h("p", { role: "status" }, h("strong", title), " ", text), action, button("Hide", () => choose("hidden"), { kind: "quiet" }));
  }

  function choose(choice) {
    localStorage.setItem("guide", choice);
    return update();
  }

  const toggle = button("Guide", () => choose("shown"), { hidden: true });
  router.addEventListener("navigate", update);
  market.addEventListener("change", update);
  return { element, toggle };
}
