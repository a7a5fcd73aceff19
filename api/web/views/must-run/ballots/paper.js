// A participant's own nominations and ranking.

import { mutate } from "../../../core/api.js";
import * as format from "../../../core/format.js";
import { can } from "../../../core/session.js";
import { form } from "../../../ui/forms.js";
import { badge, card, facts } from "../../../ui/layout.js";
import { toast } from "../../../ui/toasts.js";
import { nodeChoice, optionName, optionNames } from "./parts.js";

export function paperCard(ballot, done) {
  const send = async (mutation, choices, success) => {
    await mutate(mutation, { ballot: ballot.name, ...choices });
    toast(success);
    await done();
  };
  if (can("bidder") && ballot.status === "NOMINATING") return nominationCard(ballot, send);
  if (can("bidder") && ballot.status === "VOTING") return rankingCard(ballot, send);
  const { nominations, ranking } = ballot.ownPaper;
  return card({ title: "Your paper" }, facts({ Nominated: optionNames(ballot, nominations) || null, Ranked: optionNames(ballot, ranking) || null }));
}

const savedBadge = (choices) => (choices.length ? badge("Saved", "good") : badge("None sent", "warn"));

function nominationCard(ballot, send) {
  const { nominations } = ballot.ownPaper;
  const nodes = nodeChoice(ballot, ballot.candidates.map((each) => each.settlementNode), nominations);
  return card(
    { title: "Your nominations", lead: `Choose up to ${format.count(ballot.nominationLimit, "node")}. You can change them until nominations close.`, actions: savedBadge(nominations) },
    form({ fields: [nodes.field], submit: "Save nominations", action: () => send("nominateHubs", { nodes: nodes.chosen() }, "Your nominations are saved.") }),
  );
}

function rankingCard(ballot, send) {
  const { ranking } = ballot.ownPaper;
  const options = [["", "No preference"], ...ballot.options.map((option) => [option, optionName(ballot, option)])];
  const fields = ballot.options.map((_, index) => ({ name: `place${index}`, label: `Preference ${index + 1}`, options, value: ranking[index] }));
  return card(
    { title: "Your vote", lead: "Rank as many as you like. A non-hub is a vote to leave a seat empty. Your company has one paper, which you can change until voting closes.", actions: savedBadge(ranking) },
    form({ fields, submit: "Save vote", action: (values) => send("voteOnHubs", { ranking: Object.values(values) }, "Your vote is saved.") }),
  );
}
