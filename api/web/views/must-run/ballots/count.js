// A count, round by round.

import { h } from "../../../core/dom.js";
import * as format from "../../../core/format.js";
import { button } from "../../../ui/buttons.js";
import { dialog } from "../../../ui/dialogs.js";
import { badge, card, note } from "../../../ui/layout.js";
import { column, table } from "../../../ui/tables.js";
import { optionName, optionNames } from "./parts.js";

const REASONS = {
  REACHED_QUOTA: "on reaching the quota",
  LAST_STANDING: "as no other option was left",
  FEWEST_VOTES: "with the fewest votes",
  TIE_BY_EARLIER_ROUND: "after a tie, by an earlier round's votes",
  TIE_BY_LOT: "after a dead heat, by the lot",
};

export function countCard(ballot) {
  const { papers, quota, rounds, elected } = ballot.count;
  if (!papers) return card({ title: "The count" }, note("Nobody voted."));
  const tally = (round, option) => round.tallies.find((each) => each.option === option)?.votes;
  const lasted = (option) => rounds.filter((round) => tally(round, option)).length;
  const losers = ballot.options.filter((option) => !elected.includes(option)).sort((a, b) => lasted(b) - lasted(a));
  const cell = (round) => (option) => {
    const votes = tally(round, option) && String(Number(tally(round, option)));
    if (round.elected.includes(option)) return badge(`${votes} elected`, "good");
    return round.excluded.includes(option) ? badge(`${votes} out`) : (votes ?? "");
  };
  const story = (round) => {
    const [options, verb] = round.elected.length ? [round.elected, "elected"] : [round.excluded, "excluded"];
    return h("li", `${optionNames(ballot, options)}: ${verb} ${REASONS[round.reason]}.`);
  };
  return card(
    { title: "The count", lead: `A single transferable vote on ${format.count(papers, "paper")}, with a quota of ${quota}.`, actions: button("Show the papers", () => void papersDialog(ballot)) },
    table({
      label: "Rounds",
      rows: [...elected, ...losers],
      columns: [column.text("Option", (option) => optionName(ballot, option)), ...rounds.map((round) => column.text(`Round ${round.number}`, cell(round), { numeric: true }))],
    }),
    h("ol", { "aria-label": "What each round did" }, rounds.map(story)),
  );
}

function papersDialog(ballot) {
  dialog(
    { title: "The papers", wide: true },
    h("ul", ballot.count.rankings.map((ranking) => h("li", optionNames(ballot, ranking)))),
    note(`A dead heat favours the earlier in this lot: ${optionNames(ballot, ballot.count.lot)}.`),
  );
}
