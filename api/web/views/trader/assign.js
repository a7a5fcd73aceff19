// Proposing an assignment, with its figures shown as the terms are typed.

import { allNodes, mutate, query } from "../../core/api.js";
import { h, refill } from "../../core/dom.js";
import { faultsOf } from "../../core/errors.js";
import { dollars, month, mw, productInText } from "../../core/format.js";
import { navigate } from "../../core/router.js";
import { formDialog } from "../../ui/dialogs.js";
import { callout, facts } from "../../ui/layout.js";
import { PAGE } from "../../ui/tables.js";

const COMPANIES = `query ($first: Int!, $after: String) {
  participants(role: FTR, status: ACTIVE, first: $first, after: $after) { ${PAGE} nodes { code name } }
}`;
const PREVIEW = `query ($input: AssignmentTermsInput!) { preview: previewAssignment(input: $input) {
  errors { message } figures { acquisitionCost differencePayment billingPeriod retainedMw retainedCost }
} }`;

/** Who pays the difference between a disclosed price and the FTR's cost, in words. */
export function differenceInWords({ differencePayment: amount, billingPeriod }) {
  if (Number(amount) === 0) return "None";
  const when = billingPeriod ? `, billed for ${month(billingPeriod)}` : "";
  return `The assignor ${amount > 0 ? "receives" : "pays"} ${dollars(amount.replace("-", ""))}${when}`;
}

function previewOf({ errors, figures }) {
  return [
    figures && facts({
      "Cost to the assignee": dollars(figures.acquisitionCost),
      "The holder keeps": `${mw(figures.retainedMw)} MW, at ${dollars(figures.retainedCost)}`,
      "Difference payment": differenceInWords(figures),
    }),
    errors.map(({ message }) => callout("warn", message)),
  ];
}

/** `others` are more assignees to offer, as `[code, name]`. */
export async function assignDialog(ftr, { others = [], done = () => navigate("/trader/assignments") } = {}) {
  const companies = (await allNodes(async (range) => (await query(COMPANIES, range)).participants)).filter(({ code }) => code !== ftr.holder);
  const figures = h("div", { class: "stack", role: "status" });
  let latest = 0;
  async function preview(terms) {
    const turn = ++latest;
    const found = terms?.assignee
      ? await query(PREVIEW, { input: { ftrId: ftr.id, ...terms } }).catch((error) => ({ preview: { errors: faultsOf(error) } }))
      : null;
    if (turn === latest) refill(figures, found && previewOf(found.preview));
  }
  formDialog({
    title: `Assign FTR ${ftr.id}`,
    lead: `${mw(ftr.mw)} MW of ${productInText(ftr)} for ${month(ftr.period)}. It moves when the other company confirms.`,
    fields: [
      { name: "assignee", label: "Assignee", required: true, wide: true, options: [["", "Choose a company"], ...companies.map(({ code, name }) => [code, name]), ...others] },
      { name: "mw", label: "Volume", unit: "MW", type: "decimal", value: ftr.mw, required: true },
      { name: "price", label: "Disclosed price", unit: "$/MW/h", type: "decimal", hint: "Optional. Without one, the assignee takes over the holder's cost." },
      figures,
    ],
    onEdit: preview,
    submit: "Propose",
    success: "Proposed.",
    action: (terms) => mutate("proposeAssignment", { ftrId: ftr.id, ...terms }),
    done,
  });
}
