// Settling a period again: the corrections, their preview, and the revisions that result.

import { mutate, query } from "../../core/api.js";
import { Refusal } from "../../core/errors.js";
import { dollars, month, number } from "../../core/format.js";
import { address } from "../../core/router.js";
import { can } from "../../core/session.js";
import { dialogButton, formDialog } from "../../ui/dialogs.js";
import { card, facts, note, stack, tabs } from "../../ui/layout.js";
import { column, table } from "../../ui/tables.js";
import { scaling } from "./parts.js";

/**
 * @typedef {{ participantName: string, billingPeriod: string, previousAmount: string, revisedAmount: string, amount: string }} WashUp
 * @typedef {Record<string, string | boolean | null>} Account
 * @typedef {{ revision: number, pricesReplaced: number, previousAccount: Account, account: Account, washUps: WashUp[] }} Preview
 * @typedef {{ reason: string, prices?: File, lossAndConstraintExcess?: string }} Corrections
 */

export const WASH_UP = "participantName billingPeriod previousAmount revisedAmount amount";
const ACCOUNT = "rentalsAdvised lossAndConstraintExcess provisionalHedgeValues scalingFactor revenueAdequate";
const PREVIEW = `query ($period: Month!, $prices: FileInput, $excess: Decimal) {
  preview: resettlementPreview(period: $period, prices: $prices, lossAndConstraintExcess: $excess) {
    ready blockers { code message path } revision pricesReplaced previousAccount { ${ACCOUNT} } account { ${ACCOUNT} } washUps { ${WASH_UP} }
  }
}`;

/** @param {WashUp[]} rows */
export function washUpsTable(rows) {
  const columns = [
    column.text("Company", "participantName"),
    column.month("Billed in", "billingPeriod"),
    column.dollars("Payments before", "previousAmount", { total: true }),
    column.dollars("Payments after", "revisedAmount", { total: true }),
    column.dollars("Wash-up to it", "amount", { total: true }),
  ];
  return table({ label: "Wash-ups", rows, columns });
}

/** @param {{ reason: string, washUps: WashUp[] }} settlement */
export const washUpsCard = ({ reason, washUps }) => card({ title: "Wash-ups", lead: reason }, washUpsTable(washUps));

/**
 * @param {string} period
 * @param {number} shown
 * @param {number} latest
 */
export function revisionTabs(period, shown, latest) {
  const numbers = Array.from({ length: latest }, (_, index) => index + 1);
  const items = numbers.map((each) => ({
    href: address`/clearing-manager/settlement/${period}?revision=${each}`,
    label: `Revision ${each}`,
    current: each === shown,
  }));
  return latest > 1 && tabs("Revisions", items);
}

/** @param {Preview} preview */
function comparison({ pricesReplaced, previousAccount, account, washUps }) {
  /** @param {(account: Account) => string} show */
  const change = (show) => [...new Set([previousAccount, account].map(show))].join(" → ");
  return stack(
    facts({
      "Prices replaced": number(pricesReplaced),
      "Rentals advised": change((each) => dollars(each.rentalsAdvised)),
      "Loss and constraint excess": change((each) => dollars(each.lossAndConstraintExcess)),
      "Hedge values": change((each) => dollars(each.provisionalHedgeValues)),
      "Scaling factor": change(scaling),
    }),
    washUpsTable(washUps),
    note("The earlier revisions stay as they are, and this one cannot be withdrawn."),
  );
}

/**
 * @param {{ query: { revision?: string }, refresh(): void, setQuery(values: object): void }} view
 * @param {string} period
 */
export function resettleButton(view, period) {
  /** @param {Corrections} corrections */
  async function action(corrections) {
    const { preview } = await query(PREVIEW, { period, prices: corrections.prices, excess: corrections.lossAndConstraintExcess });
    if (!preview.ready) throw new Refusal(preview.blockers);
    return { corrections, preview };
  }

  /** @param {{ corrections: Corrections, preview: Preview }} tried */
  const confirm = ({ corrections, preview }) =>
    formDialog({
      title: `Revision ${preview.revision} of ${month(period)}`,
      wide: true,
      lead: comparison(preview),
      submit: "Settle again",
      success: "Settled again.",
      action: () => mutate("resettlePeriod", { period, ...corrections }),
      done: () => (view.query.revision ? view.setQuery({ revision: null }) : view.refresh()),
    });

  const fields = [
    { name: "reason", label: "Reason", type: "textarea", required: true, hint: "It is published." },
    { name: "prices", label: "Corrected prices (optional)", type: "file", hint: "Final prices, for all or part of the month." },
    can("clearing-manager") && { name: "lossAndConstraintExcess", label: "Corrected excess (optional)", unit: "$", type: "decimal" },
  ];
  const lead = "The latest rentals are used, so deliver any corrected market cases first. You see each wash-up before anything is saved.";
  const options = { title: `Settle ${month(period)} again`, lead, fields, submit: "Preview", action, done: confirm };
  return can("clearing-manager", "operator") && dialogButton("Settle again…", options);
}
