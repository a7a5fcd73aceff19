// What real-time pricing adds to a month's cases: their seconds, and mixed constraints' amounts.

import { mutate } from "../../core/api.js";
import { can } from "../../core/session.js";
import { dialogButton } from "../../ui/dialogs.js";
import { badge, card } from "../../ui/layout.js";
import { column, table } from "../../ui/tables.js";
import { batchButton } from "./parts.js";

/** @typedef {{ name: string, entered: { amount: string, reason: string } | null }} Mixed */

export const MIXED = "mixedConstraints { name intervalCount entered { amount reason } }";

export const delivers = () => can("pricing-manager", "clearing-manager", "operator");

/** @param {() => unknown} done */
export const deliverSeconds = (done) =>
  delivers() &&
  batchButton("Deliver seconds", {
    lead: "Each case then counts for the seconds that it set the price. Send these first.",
    hint: "Lines of CASE.TPn seconds, or a table of case, trading period and seconds.",
    fields: [{ name: "reason", label: "Reason (for corrections)", wide: true }],
    send: (/** @type {File} */ file, /** @type {object} */ values) =>
      mutate("uploadCaseSeconds", { file, ...values }),
    done,
  });

/**
 * @param {string} period
 * @param {() => unknown} done
 */
export const withdrawSeconds = (period, done) =>
  delivers() &&
  dialogButton(
    "Withdraw seconds",
    {
      lead: "The month's intervals will count by their length again.",
      fields: [{ name: "reason", label: "Reason", required: true, wide: true }],
      submit: "Withdraw",
      kind: "danger",
      success: "Withdrawn.",
      action: (/** @type {object} */ values) =>
        mutate("withdrawCaseSeconds", { period, ...values }),
      done,
    },
    { kind: "danger" },
  );

/**
 * With `done`, the operator can enter the amounts.
 * @param {string} period
 * @param {Mixed[]} constraints
 * @param {() => unknown} [done]
 */
export function mixedCard(period, constraints, done) {
  const enter = (/** @type {Mixed} */ { name }) =>
    dialogButton("Enter amount", {
      title: `Rentals from ${name}`,
      lead: "Give the amount for the whole month. It is published with your reason.",
      fields: [
        { name: "amount", label: "Amount ($)", required: true },
        { name: "reason", label: "Reason", required: true, wide: true },
      ],
      submit: "Enter",
      success: "Entered.",
      action: (/** @type {object} */ values) =>
        mutate("enterMixedConstraintAmount", { period, constraint: name, ...values }),
      done,
    });
  const columns = [
    column.text("Constraint", "name"),
    column.count("Intervals", "intervalCount"),
    column.dollars("Amount", (/** @type {Mixed} */ each) => each.entered?.amount),
    column.prose(
      "Reason",
      (/** @type {Mixed} */ each) => each.entered?.reason ?? badge("Needs an amount", "warn"),
    ),
    ...(done && can("operator") ? [column.actions(enter)] : []),
  ];
  const title = "Mixed constraints";
  const lead = "The operator enters their rentals. The month is not final until each has an amount.";
  return (
    constraints.length > 0 &&
    card({ title, lead }, table({ label: title, rows: constraints, columns }))
  );
}
