// What the operator, the Authority and commenters can do at each stage of a ballot.

import { mutate } from "../../../core/api.js";
import * as format from "../../../core/format.js";
import { now, thisMonth } from "../../../core/market.js";
import { can, session } from "../../../core/session.js";
import { dialogButton } from "../../../ui/dialogs.js";
import { nodeChoice, optionNames } from "./parts.js";

const REASON = { name: "reason", label: "Reason", type: "textarea", required: true, hint: "It is published." };
const dollarField = (name, label, required) => ({ name, label, unit: "$", type: "decimal", required });
const monthField = (value) => ({ name: "firstAuctionMonth", label: "First auction month", type: "month", value, required: true });

export function stepButtons(ballot, done) {
  const step = (label, mutation, { nodes, fields, kind = "primary", ...options }) =>
    dialogButton(
      label,
      {
        ...options,
        kind,
        fields: [nodes?.field, ...fields],
        action: (values) => mutate(mutation, { ballot: ballot.name, ...values, ...(nodes && { nodes: nodes.chosen() }) }),
        done,
      },
      { kind },
    );
  const { status } = ballot;
  const company = session.viewer?.participant;
  const takingComments = status === "CONSULTING" && now() < Date.parse(ballot.commentsCloseAt);
  const selectable = ballot.candidates.map((each) => each.settlementNode).filter((node) => [...ballot.options, ...ballot.requested].includes(node));
  return [
    can("operator") && !["APPROVED", "DECLINED", "ENDED"].includes(status) &&
      step("End the ballot", "endHubBallot", { kind: "danger", lead: "No hub is added, and the ballot cannot be reopened.", fields: [REASON] }),
    can("operator") && status === "COUNTED" && selectable.length > 0 &&
      step("Select hubs", "selectHubs", {
        lead: "Use the vote and the requests. Anyone can then comment on the hubs that you select.",
        nodes: nodeChoice(ballot, selectable, ballot.count.elected),
        fields: [{ name: "commentsCloseAt", label: "Comments close", type: "datetime", required: true }],
      }),
    takingComments && (!company || can("bidder")) &&
      step("Comment", "commentOnHubs", {
        submit: "Send",
        lead: `On new hubs at ${optionNames(ballot, ballot.selected)}. Only the operator and the Authority can read it.`,
        fields: [
          !company && { name: "organisation", label: "Organisation", required: true },
          dollarField("costs", "Your costs"),
          { name: "views", label: "Views on the market benefits", type: "textarea", required: true },
        ],
        success: "Your comment is recorded.",
      }),
    can("operator") && status === "CONSULTING" && !takingComments &&
      step("Propose hubs", "proposeHubs", {
        lead: `Up to ${format.count(ballot.seats, "hub")}, whose benefits exceed their costs. The proposal is published.`,
        nodes: nodeChoice(ballot, ballot.selected, ballot.selected.slice(0, ballot.seats)),
        fields: [
          dollarField("benefits", "Benefits", true),
          dollarField("costs", "Costs", true),
          monthField(format.addMonths(thisMonth(), 3)),
          { name: "analysis", label: "Analysis", type: "textarea", required: true },
        ],
      }),
    can("authority") && status === "PROPOSED" && [
      step("Decline", "declineHubs", { kind: "danger", fields: [REASON] }),
      step("Approve", "approveHubs", {
        lead: `Every auction from this month on will offer ${optionNames(ballot, ballot.proposed)}. This cannot be undone.`,
        fields: [monthField(ballot.firstAuctionMonth)],
        success: "The proposal is approved.",
      }),
    ],
  ];
}
