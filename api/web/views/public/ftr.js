// One FTR, and its lineage from the first award.

import { query } from "../../core/api.js";
import { date, dollars, month, mw, price, product } from "../../core/format.js";
import { card, facts, figures, page } from "../../ui/layout.js";
import { missing } from "../../ui/states.js";
import { column, table } from "../../ui/tables.js";
import { auctionLink } from "./auction-parts.js";
import { FTR, ftrBadge, ftrColumns, ftrLink, REGISTER_UPDATES } from "./register-parts.js";

const DETAIL = `query ($id: ID!) { ftr(id: $id) {
  ${FTR} parentId firstHolder previousHolder originalAcquisitionCost allocationPlan payment
  parts { ${FTR} }
  lineage { at kind ftrId holder previousHolder auction tradedMw price amount mw acquisitionCost }
} }`;

const STEPS = {
  AWARDED: (step) => [`${mw(step.tradedMw)} MW awarded to ${step.holder} at `, auctionLink(step.auction)],
  SOLD: (step) => [`${mw(step.tradedMw)} MW sold back at `, auctionLink(step.auction)],
  ASSIGNED: (step) => `${mw(step.tradedMw)} MW assigned by ${step.previousHolder} to ${step.holder}`,
  SPLIT: (step) => `${mw(step.tradedMw)} MW split off for an assignment`,
  IMPORTED: (step) => `Imported from an earlier register, held by ${step.holder}`,
  SETTLED: (step) => `Settled with ${step.holder}`,
  RESETTLED: (step) => `Settled again, and washed up with ${step.holder}`,
};

export default async function ftrView(view) {
  const { ftr } = await query(DETAIL, view.params);
  const back = ["/register", "Register"];
  if (!ftr) return missing("FTR", back);
  view.follow(REGISTER_UPDATES);
  const lineage = [
    column.time("When", "at"),
    column.text("FTR", (step) => (step.ftrId === ftr.id ? ftr.id : ftrLink(step.ftrId))),
    column.prose("What happened", (step) => STEPS[step.kind](step)),
    column.price("Price", "price"),
    column.dollars("Amount", "amount"),
    column.mw("Volume after", "mw"),
    column.dollars("Cost after", "acquisitionCost"),
  ];
  return page(
    { title: `FTR ${ftr.id}`, status: ftrBadge(ftr), lead: `${product(ftr)}, for ${month(ftr.period)}.`, back },
    card(
      {},
      figures(
        { label: "Volume", value: mw(ftr.mw), unit: "MW" },
        { label: "Clearing price", value: price(ftr.price), unit: "$/MW/h" },
        { label: "Acquisition cost", value: dollars(ftr.acquisitionCost) },
        ftr.settled && { label: "Settlement payment", value: dollars(ftr.payment) },
      ),
      facts({
        Holder: ftr.holderName,
        Acquired: date(ftr.acquiredOn),
        "First holder": ftr.firstHolder,
        "Previous holder": ftr.previousHolder,
        Auction: auctionLink(ftr.auction),
        "Split from": ftrLink(ftr.parentId) ?? false,
        "Original cost": dollars(ftr.originalAcquisitionCost),
        "Allocation plan": ftr.allocationPlan,
      }),
    ),
    card({ title: "Lineage" }, table({ label: "Lineage", rows: ftr.lineage, columns: lineage })),
    ftr.parts.length > 0 && card({ title: "Parts split from it" }, table({ label: "Parts", rows: ftr.parts, columns: [...ftrColumns(), column.text("Holder", "holderName")] })),
  );
}
