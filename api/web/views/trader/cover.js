import { dollars, sum } from "../../core/format.js";
import { callout, figures, meter, note } from "../../ui/layout.js";

export const COVER = "tradingLimit used usedByBids usedByAwards usedByAssignments available inBreach frozen";

/** The trading limit and what is used of it, with `adding` dollars more if they are given. */
export function coverMeter({ tradingLimit, used, usedByBids, usedByAwards, usedByAssignments, available, inBreach, frozen }, adding) {
  if (tradingLimit === null) return callout("warn", "The Clearing Manager has given your company no trading limit, so it cannot bid.");
  const left = sum([available, -(adding ?? 0)]);
  const tone = left < 0 ? "bad" : "info";
  return [
    inBreach && callout("bad", "The Clearing Manager reports your company as in breach, so it cannot bid."),
    figures(
      { label: "Trading limit", value: dollars(tradingLimit) },
      { label: adding ? "Already used" : "Used", value: dollars(used) },
      adding && { label: "This portfolio", value: dollars(adding), tone },
      { label: left < 0 ? "Short by" : "Left", value: dollars(left.replace("-", "")), tone: left < 0 && "bad" },
    ),
    meter("Trading limit used", tradingLimit, { value: used, tone: adding ? "neutral" : tone }, { value: adding ?? 0, tone }),
    used > 0 && note(`Bids in all unpublished auctions use ${dollars(usedByBids)}. Since the limit was delivered, awards have used ${dollars(usedByAwards)} and assignments ${dollars(usedByAssignments)}.`),
    !frozen && note("These figures can change until the window opens."),
  ];
}
