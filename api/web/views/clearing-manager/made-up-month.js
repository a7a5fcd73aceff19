// In a sandbox, a month's prices, cases and excess are made up at the press of a button.

import { mutate } from "../../core/api.js";
import { addMonths, fromWallTime, month } from "../../core/format.js";
import { market, thisMonth } from "../../core/market.js";
import { address } from "../../core/router.js";
import { can } from "../../core/session.js";
import { link } from "../../ui/buttons.js";
import { dialogButton } from "../../ui/dialogs.js";
import { callout } from "../../ui/layout.js";
import { moveClock } from "../sandbox/controls.js";

const MENDED = ["PERIOD_NOT_ENDED", "MISSING_PRICE", "INTERIM_PRICE", "RENTALS_NOT_ADVISED", "MISSING_EXCESS"];

const isOffered = () => market.isSandbox && can("clearing-manager", "operator");

export function sandboxHint() {
  const period = link(address`/clearing-manager/settlement/${thisMonth()}`, month(thisMonth()));
  return isOffered() && callout("info", ["To try settling, open ", period, " and make up its prices and cases."]);
}

/**
 * @param {string} period
 * @param {{ code: string }[]} blockers
 * @param {() => void} done
 */
export function madeUpMonthButton(period, blockers, done) {
  if (!isOffered() || period > thisMonth() || !blockers.some(({ code }) => MENDED.includes(code))) return false;
  const isRunning = () => period === thisMonth();
  const moved = isRunning() ? " The sandbox's clock first moves to the month's end, and does all that falls due on the way." : "";
  return dialogButton("Make up the month", {
    title: `Make up ${month(period)}`,
    lead: `This delivers made-up final prices, market cases and a loss and constraint excess.${moved}`,
    submit: "Deliver",
    success: "Delivered. The rentals take a few seconds.",
    done,
    async action() {
      if (isRunning()) await moveClock(fromWallTime(`${addMonths(period, 1)}-01T00:00`));
      await mutate("deliverMadeUpMonth", { period });
    },
  });
}
