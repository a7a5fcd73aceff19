import { mutate, query } from "../../../core/api.js";
import { h } from "../../../core/dom.js";
import * as format from "../../../core/format.js";
import { can, session } from "../../../core/session.js";
import { dialogButton } from "../../../ui/dialogs.js";
import { callout, card, facts, figures, page, steps } from "../../../ui/layout.js";
import { empty } from "../../../ui/states.js";
import { column, PAGE, pagedTable, table } from "../../../ui/tables.js";
import { follow } from "../parts.js";
import { countCard } from "./count.js";
import { paperCard } from "./paper.js";
import { optionNames, stageBadge, STAGES } from "./parts.js";
import { stepButtons } from "./steps.js";

const ORDER = { NOMINATING: "Nominate", VOTING: "Vote", COUNTED: "Select", CONSULTING: "Consult", PROPOSED: "Decide" };
const BACK = ["/hub-ballots", "Hub ballots"];

const ballotWith = (more) => `query ($name: String!) { hubBallot(name: $name) {
  name status reason seats nominationLimit nominationsCloseAt votingClosesAt commentsCloseAt
  candidates { settlementNode code name island } options requested selected proposed costs benefits analysis firstAuctionMonth
  count { papers quota elected lot rankings rounds { number elected excluded reason tallies { option votes } } }
  ${more}
} }`;
const COMMENTS = `query ($ballot: String!, $first: Int!, $after: String) {
  hubComments(ballot: $ballot, first: $first, after: $after) { ${PAGE} nodes { id organisation participant costs views madeAt dismissed } }
}`;

export default async function hubBallot(view) {
  const company = session.viewer?.participant;
  const overseer = can("operator", "authority");
  const more = company?.roles.includes("FTR") ? "ownPaper { nominations ranking }" : overseer ? "turnout { participant nominations voted }" : "";
  const { hubBallot: ballot } = await query(ballotWith(more), view.params);
  if (!ballot) return page({ title: "No such ballot", back: BACK }, card({}, empty("No hub ballot has this name.")));
  // An FTR auction's changes are no concern of this page, and must not clear a half-filled paper.
  const refreshIfMoved = async () => {
    const { hubBallot: latest } = await query("query ($name: String!) { hubBallot(name: $name) { status } }", view.params);
    if (latest.status !== ballot.status || ballot.status === "CONSULTING") await view.refresh();
  };
  follow(view, [STAGES], () => refreshIfMoved().catch(() => {}));
  const stage = Object.keys(ORDER).indexOf(ballot.status);
  return page(
    { title: ballot.name, status: stageBadge(ballot.status), back: BACK, actions: stepButtons(ballot, view.refresh) },
    ballot.reason && callout("warn", `No hub is added. ${ballot.reason}`),
    card(
      {},
      !ballot.reason && steps(Object.values(ORDER), stage < 0 ? Infinity : stage),
      facts({
        Seats: ballot.seats,
        "Nominations close": format.dateTime(ballot.nominationsCloseAt),
        "Voting closes": format.dateTime(ballot.votingClosesAt),
        "Comments close": Boolean(ballot.commentsCloseAt) && format.dateTime(ballot.commentsCloseAt),
      }),
    ),
    ballot.proposed.length > 0 && proposalCard(ballot),
    ballot.ownPaper && paperCard(ballot, view.refresh),
    ballot.count && countCard(ballot),
    candidatesCard(ballot),
    ballot.turnout && turnoutCard(ballot),
    ballot.selected.length > 0 && (overseer || company) && commentsCard(ballot, overseer),
  );
}

function proposalCard(ballot) {
  return card(
    { title: ballot.status === "APPROVED" ? "Approved" : "Proposal", lead: optionNames(ballot, ballot.proposed) },
    figures(
      { label: "First auction month", value: format.month(ballot.firstAuctionMonth) },
      { label: "Benefits", value: format.dollars(ballot.benefits) },
      { label: "Costs", value: format.dollars(ballot.costs) },
    ),
    h("p", { style: { "white-space": "pre-line" } }, ballot.analysis),
  );
}

function candidatesCard(ballot) {
  const lists = { requested: ballot.requested, nominated: ballot.options, elected: ballot.count?.elected ?? [], selected: ballot.selected, proposed: ballot.proposed };
  const progress = (node) => Object.keys(lists).filter((name) => lists[name].includes(node)).join(", ");
  return card(
    { title: "Eligible nodes" },
    pagedTable({
      label: "Eligible nodes",
      rows: ballot.candidates,
      columns: [
        column.text("Node", "settlementNode"),
        column.text("Hub", (hub) => `${hub.name} (${hub.code})`),
        column.words("Island", "island"),
        column.words("So far", (hub) => progress(hub.settlementNode) || null),
      ],
    }),
  );
}

function turnoutCard(ballot) {
  return card(
    { title: "Turnout", lead: "Rankings are secret." },
    table({
      label: "Turnout",
      rows: ballot.turnout,
      none: "No participant has nominated or voted.",
      columns: [
        column.text("Participant", "participant"),
        column.text("Voted", (each) => (each.voted ? "Yes" : "No")),
        column.prose("Nominated", (each) => optionNames(ballot, each.nominations) || null),
      ],
    }),
  );
}

function commentsCard(ballot, overseer) {
  const dismiss = ({ id }) =>
    dialogButton("Dismiss", {
      title: "Dismiss the comment",
      lead: "It stays on record, and makes room for another from outside the market.",
      kind: "danger",
      action: () => mutate("dismissHubComments", { ballot: ballot.name, ids: [id] }),
      done: comments.refresh,
    });
  const comments = pagedTable({
    label: "Comments",
    fetchPage: async (range) => (await query(COMMENTS, { ballot: ballot.name, ...range })).hubComments,
    none: "There are no comments.",
    columns: [
      column.prose("From", (each) => `${each.organisation} (${each.participant ?? "not signed in as a participant"})`),
      column.dollars("Costs", "costs"),
      column.prose("Views", "views"),
      column.date("Made", "madeAt"),
      overseer && column.text("Status", (each) => (each.dismissed ? "Dismissed" : "Stands")),
      can("operator") && ballot.status === "CONSULTING" && column.actions((each) => !each.participant && !each.dismissed && dismiss(each)),
    ],
  });
  return card({ title: overseer ? "Comments" : "Your comments" }, comments);
}
