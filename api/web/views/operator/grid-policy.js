// The figures by which grids are made, in any version, and the reviews of them.

import { mutate } from "../../core/api.js";
import { count, dateTime, mw, number, words } from "../../core/format.js";
import { linkButton } from "../../ui/buttons.js";
import { dialogButton } from "../../ui/dialogs.js";
import { filters } from "../../ui/forms.js";
import { badge, card, columns, facts, page } from "../../ui/layout.js";
import { countButton, queryTable, withHint } from "../../ui/lists.js";
import { column, PAGE, table } from "../../ui/tables.js";
import { CONTINGENCIES, gridPolicy } from "./grid-policy-parts.js";

const OWN_REASONS = ["NEW_INFORMATION", "ALLOCATION_PLAN_VARIED", "OUTAGE_POLICY_CHANGED", "TEMPORARY_AMENDMENT"];
const REVIEWS = `query ($first: Int!, $after: String) {
  list: gridPolicyReviews(first: $first, after: $after) { ${PAGE} nodes { id raisedAt message completedAt outcome } }
}`;

function reviewsCard(view) {
  const publicText = (name, label) => ({ name, label, type: "textarea", required: true, hint: "It is public." });
  const complete = ({ id, message }) =>
    dialogButton("Complete", {
      title: `Complete review ${id}`, lead: message, submit: "Complete", success: "Recorded.",
      fields: [publicText("outcome", "What the review found")],
      action: (values) => mutate("completeGridPolicyReview", { id, ...values }),
      done: list.refresh,
    });
  const list = queryTable({
    label: "Reviews", document: REVIEWS, pageSize: 10, none: "No review has been triggered.",
    columns: [
      column.date("Raised", "raisedAt"),
      column.prose("Trigger and outcome", ({ message, outcome }) => withHint(message, outcome)),
      column.text("Status", ({ completedAt }) => (completedAt ? badge("Complete", "good") : badge("Open", "warn"))),
      column.actions((review) => !review.completedAt && complete(review)),
    ],
  });
  view.follow("subscription ($after: String) { gridPolicyReviewRaised(after: $after) { cursor } }", {}, list.refresh);
  const raise = dialogButton("Raise a review", {
    fields: [{ name: "reason", label: "Trigger", wide: true, options: OWN_REASONS.map((reason) => [reason, words(reason)]) }, publicText("message", "What happened")],
    success: "Raised.",
    action: (values) => mutate("raiseGridPolicyReview", values),
  });
  return card({ title: "Reviews", lead: "Settlement raises one by itself when revenue falls short.", actions: raise }, list);
}

function policyCards(policy) {
  const limit = (value) => (value === null ? "The network model's" : `${mw(value)} MW`);
  const scalings = [column.percent("Scaling", "scaling"), column.percent("HVDC scaling", "hvdcScaling")];
  const listCard = (title, rows, none, shown) => card({ title }, table({ label: title, rows, none, columns: shown }));
  return [
    card({ title: "Limits and outages" }, facts({
      "HVDC north": limit(policy.hvdcNorthMw),
      "HVDC south": limit(policy.hvdcSouthMw),
      "An outage counts from": `${policy.leastOutageHours} hours in a period`,
      "Tentative outages": policy.includeTentativeOutages ? "Counted" : "Not counted",
      Ignored: countButton("Ignored outage blocks", "block", policy.ignoredBlocks),
      "Contingencies trip": CONTINGENCIES[policy.contingencies] ?? "As the network model has it",
      Unmonitored: countButton("Unmonitored branches", "name", policy.unmonitored),
    })),
    columns(
      listCard("Scaling by horizon", policy.horizons, "The network model's scaling applies.", [column.text("From", ({ fromMonths }) => `${count(fromMonths, "month")} ahead`), ...scalings]),
      listCard("Hub weights", policy.hubWeights, "Hubs have the network model's nodes.", [
        column.text("Hub", "hub"), column.text("Node", "node"), column.text("Weight", ({ weight }) => number(weight, 3), { numeric: true }),
      ]),
    ),
    listCard("While assets are out", policy.assetRules, "No rule lowers a limit when an HVDC pole or a major asset is out.", [
      column.prose("Assets out", ({ out }) => out.join(" and ")), ...scalings, column.mw("HVDC north", "hvdcNorthMw"), column.mw("HVDC south", "hvdcSouthMw"),
    ]),
    listCard("Single periods", policy.adjustments, "No period has figures of its own.", [
      column.month("Period", "period"), ...scalings, column.mw("HVDC north", "hvdcNorthMw"), column.mw("HVDC south", "hvdcSouthMw"),
      column.prose("Also removed", ({ outages }) => outages.join(", ") || null),
    ]),
  ];
}

export default async function gridPolicyView(view) {
  const latest = await gridPolicy();
  const versions = Array.from({ length: latest.version + 1 }, (_, index) => latest.version - index);
  const wanted = versions.find((version) => String(version) === view.query.version) ?? latest.version;
  const policy = wanted === latest.version ? latest : await gridPolicy(wanted);
  return page(
    {
      title: "Grid policy",
      status: policy === latest ? badge("In force", "good") : badge("Superseded"),
      lead: policy.setAt ? `Version ${policy.version} was set on ${dateTime(policy.setAt)}.` : "These are the default figures.",
      actions: filters(view, [{ name: "version", label: "Version", value: wanted, options: versions }], linkButton("/operator/grid-policy/edit", "Change the policy", { kind: "primary" })),
    },
    policyCards(policy),
    reviewsCard(view),
  );
}
