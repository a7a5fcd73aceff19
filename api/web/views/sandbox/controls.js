// What only a sandbox can do: sign in with no password, and move the clock.

import { mutate } from "../../core/api.js";
import { dayTime } from "../../core/format.js";
import { syncMarket } from "../../core/market.js";
import { sandboxTokens } from "../../core/oauth.js";
import { toast } from "../../ui/toasts.js";

export const ROLES = [
  ["bidder", "Trader"],
  ["rival-bidder", "Rival trader"],
  ["non-bidder", "Read-only trader"],
  ["operator", "Operator"],
  ["admin", "Administrator"],
  ["authority", "Authority"],
  ["clearing-manager", "Clearing Manager"],
  ["grid-owner", "Grid Owner"],
  ["pricing-manager", "Pricing Manager"],
];

let operator = null;

/** Do something as the operator, while the visitor stays signed in as they were. */
export async function asOperator(name, input) {
  if (!operator || Date.now() >= operator.renewAt) operator = await sandboxTokens("operator");
  try {
    return await mutate(name, input, "", { token: operator.access });
  } catch (error) {
    if (error.code === "UNAUTHENTICATED") operator = null;
    throw error;
  }
}

export async function moveClock(to) {
  await asOperator("advanceClock", { to });
  await syncMarket();
  toast(`It is now ${dayTime(to)}.`, "info");
}
