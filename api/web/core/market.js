// The market's clock and the viewer's standing. The browser's own clock only measures intervals.

import { query } from "./api.js";
import { wallTime } from "./format.js";
import { connection, subscribe } from "./live.js";
import { hasTokens, session } from "./session.js";

/** Sends "tick" each second, "synced", and "change" when an auction or a sandbox's clock moves. */
export const market = Object.assign(new EventTarget(), { isSandbox: false, upcoming: [], cursor: null, lastChange: 0 });

let offsetMs = 0;
let lastSync = 0;

export const now = () => Date.now() + offsetMs;
export const thisMonth = () => wallTime(now()).slice(0, 7);

const VIEWER = "viewer { name email scopes participant { code name roles status } }";

/** Gives the cursor from which to follow whatever is read next. */
export async function syncMarket() {
  const turn = ++lastSync;
  const data = await query(`{
    market { now isSandbox isRehearsal cursor upcoming { at subject description } }
    ${hasTokens() ? VIEWER : ""}
  }`);
  if (turn === lastSync) {
    const { now: marketTime, ...standing } = data.market;
    offsetMs = Date.parse(marketTime) - Date.now();
    Object.assign(market, standing);
    session.viewer = data.viewer ?? null;
    market.dispatchEvent(new Event("synced"));
    market.dispatchEvent(new Event("tick"));
  }
  return data.market.cursor;
}

export function followMarket() {
  let timer;
  // Moving the clock can bring many events at once, and one refresh covers them.
  const changed = ({ cursor = 0 }) => {
    market.lastChange = Math.max(market.lastChange, cursor);
    clearTimeout(timer);
    timer = setTimeout(async () => {
      await syncMarket().catch(() => {});
      market.dispatchEvent(new Event("change"));
    }, 120);
  };
  const from = { after: market.cursor };
  subscribe("subscription ($after: String) { auctionStatus(after: $after) { cursor } }", from, changed);
  if (market.isSandbox) {
    subscribe("subscription ($after: String) { clockMoves(after: $after) { cursor } }", from, changed);
  }
  connection.addEventListener("restored", changed);
  setInterval(() => market.dispatchEvent(new Event("tick")), 1000);
}
