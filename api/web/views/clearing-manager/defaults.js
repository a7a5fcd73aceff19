// Moving the FTRs of a company in breach, which the Clearing Manager proposes.

import { allNodes, query } from "../../core/api.js";
import { can } from "../../core/session.js";
import { button, linkButton } from "../../ui/buttons.js";
import { filters } from "../../ui/forms.js";
import { callout, card, page } from "../../ui/layout.js";
import { queryTable } from "../../ui/lists.js";
import { empty } from "../../ui/states.js";
import { column, PAGE } from "../../ui/tables.js";
import { FTR, ftrColumns } from "../public/register-parts.js";
import { assignDialog } from "../trader/assign.js";
import { assignmentCards } from "../trader/assignments.js";
import { OWN_CODE } from "./parts.js";

const LIMITS = `query ($first: Int!, $after: String) { tradingLimits(first: $first, after: $after) { ${PAGE} nodes { participant participantName inBreach } } }`;
const CANCELLED = `query ($first: Int!, $after: String) { participants(status: CANCELLED, first: $first, after: $after) { ${PAGE} nodes { code name } } }`;
const HELD = `query ($holder: String, $first: Int!, $after: String) {
  list: register(filter: { holder: $holder, settled: false, soldOut: false }, orderBy: PERIOD, first: $first, after: $after) { ${PAGE} nodes { ${FTR} } }
}`;

function heldBy(view, holder, label, none) {
  const others = holder === OWN_CODE ? [] : [[OWN_CODE, "The Clearing Manager (the operator confirms)"]];
  const assign = (ftr) => button("Assign", () => assignDialog(ftr, { others, done: view.refresh }));
  return queryTable({ label, none, document: HELD, variables: { holder }, pageSize: 10, columns: [...ftrColumns(), can("clearing-manager") && column.actions(assign)] }).loaded;
}

async function defaultersCard(view) {
  const limits = await allNodes(async (range) => (await query(LIMITS, range)).tradingLimits);
  const cancelled = await allNodes(async (range) => (await query(CANCELLED, range)).participants);
  const inBreach = limits.filter((each) => each.inBreach && each.participantName).map((each) => [each.participant, each.participantName]);
  const options = [...new Map([...inBreach, ...cancelled.map(({ code, name }) => [code, `${name} (cancelled)`])])];
  const title = "FTRs of a company in breach";
  const lead = "Or of one that is cancelled. A proposal takes the company out of any unpublished auction that offers the FTR's period.";
  if (!options.length) return card({ title }, empty("No participant is in breach or cancelled.", linkButton("/clearing-manager/limits", "See the trading limits")));
  const [holder, name] = options.find(([code]) => code === view.query.holder) ?? options[0];
  return card({ title, lead, actions: filters(view, [{ name: "holder", label: "Company", value: holder, options }]) }, await heldBy(view, holder, title, `${name} holds no open FTRs.`));
}

export default async function defaults(view) {
  const title = "Held by the Clearing Manager";
  const [{ assignmentPolicy }, defaulters, own, [waiting, history]] = await Promise.all([
    query("{ assignmentPolicy { pausedBy } }"),
    defaultersCard(view),
    heldBy(view, OWN_CODE, title, "It holds no open FTRs."),
    assignmentCards(view),
  ]);
  return page(
    { title: "Defaults", lead: "The Clearing Manager can propose a defaulter's FTRs to another company, which confirms, or to itself, which the operator confirms." },
    assignmentPolicy.pausedBy.length > 0 && callout("info", `No assignment can be confirmed while ${assignmentPolicy.pausedBy.join(" or ")} is in progress.`),
    defaulters,
    waiting,
    card({ title }, own),
    history,
  );
}
