import { mutate, query } from "../../../core/api.js";
import { Refusal } from "../../../core/errors.js";
import * as format from "../../../core/format.js";
import { address, navigate } from "../../../core/router.js";
import { can, session } from "../../../core/session.js";
import { link } from "../../../ui/buttons.js";
import { dialogButton } from "../../../ui/dialogs.js";
import { card, note, page } from "../../../ui/layout.js";
import { column, pagedTable } from "../../../ui/tables.js";
import { follow, listOf } from "../parts.js";
import { optionNames, stageBadge, STAGES } from "./parts.js";

const BALLOT = "name status seats votingClosesAt candidates { settlementNode name } count { elected }";
const ISLANDS = { NORTH: "NORTH", NI: "NORTH", SOUTH: "SOUTH", SI: "SOUTH" };

export default async function ballots(view) {
  const { nextHubBallotDueAt: due } = await query("{ nextHubBallotDueAt }");
  const company = session.viewer?.participant;
  follow(view, [STAGES]);
  return page(
    {
      title: "Hub ballots",
      lead: "FTR participants nominate new hubs and rank them. Anyone else can request one, and the Authority decides.",
      actions: [!company?.roles.includes("FTR") && requestButton(company, view.refresh), can("operator") && openButton()],
    },
    card(
      {},
      pagedTable({
        label: "Ballots",
        fetchPage: listOf("hubBallots", "", BALLOT),
        none: "There has been no hub ballot yet.",
        columns: [
          column.text("Ballot", ({ name }) => link(address`/hub-ballots/${name}`, name)),
          column.text("Stage", (ballot) => stageBadge(ballot.status)),
          column.count("Seats", "seats"),
          column.time("Voting closes", "votingClosesAt"),
          column.prose("Elected", (ballot) => ballot.count && (optionNames(ballot, ballot.count.elected) || "Nothing")),
        ],
      }),
      due && note(`There is a ballot at least every two years, so the next must open by ${format.date(due)}.`),
    ),
    can("operator", "authority") && requestsCard(),
  );
}

function requestButton(company, done) {
  return dialogButton("Request a hub", {
    lead: "The operator considers it in the next ballot. Only the operator and the Authority can read it.",
    fields: [
      { name: "node", label: "Node", placeholder: "STK2201", required: true },
      !company && { name: "organisation", label: "Organisation", required: true },
      { name: "reason", label: "Reason", type: "textarea", required: true },
    ],
    action: (values) => mutate("requestHub", values),
    success: "Your request is recorded.",
    done,
  });
}

function openButton() {
  const whole = (name, label, value, hint) => ({ name, label, type: "integer", value, hint, required: true });
  const options = {
    wide: true,
    lead: "Nominations open at once. The vote then opens, and is counted, by the clock.",
    fields: [
      { name: "name", label: "Name", placeholder: "HUBS_2028", required: true },
      { name: "nominationsCloseAt", label: "Nominations close", type: "datetime", required: true },
      { name: "votingClosesAt", label: "Voting closes", type: "datetime", required: true },
      whole("seats", "Seats", 2, "The most hubs to add, up to 5."),
      whole("nominationLimit", "Nominations each", 3),
      whole("nonHubs", "Non-hubs", 2, "Options to leave a seat empty, up to 5."),
      { name: "candidates", label: "Eligible nodes", type: "textarea", rows: 6, required: true, placeholder: "STK2201, STK, Stoke, South", hint: "One a line: node, hub code, name and island. Cells pasted from a spreadsheet work too." },
    ],
    action: (values) => mutate("openHubBallot", { ...values, candidates: candidatesIn(values.candidates ?? "") }, "ballot { name }"),
    done: ({ ballot }) => navigate(address`/hub-ballots/${ballot.name}`),
  };
  return dialogButton("Open a ballot", options, { kind: "primary" });
}

function candidatesIn(text) {
  return text.split("\n").flatMap((line, index) => {
    if (!line.trim()) return [];
    const cells = line.split(line.includes("\t") ? "\t" : ",").map((cell) => cell.trim());
    const island = cells.length === 4 && ISLANDS[cells[3].toUpperCase()];
    if (!island) throw Refusal.of("INVALID_VALUE", `Line ${index + 1} needs a node, a code, a name, and North or South.`, "candidates");
    return [{ settlementNode: cells[0].toUpperCase(), code: cells[1].toUpperCase(), name: cells[2], island }];
  });
}

function requestsCard() {
  const dismiss = ({ id }) =>
    dialogButton("Dismiss", { title: "Dismiss the request", lead: "No ballot will consider it.", kind: "danger", action: () => mutate("dismissHubRequest", { id }), done: requests.refresh });
  const requests = pagedTable({
    label: "Requests",
    fetchPage: listOf("hubRequests", "", "id node organisation reason status requestedAt"),
    none: "Nobody has requested a hub.",
    columns: [
      column.text("Node", "node"),
      column.prose("From", "organisation"),
      column.prose("Reason", "reason"),
      column.date("Made", "requestedAt"),
      column.status("Status", "status"),
      can("operator") && column.actions((request) => request.status === "WAITING" && dismiss(request)),
    ],
  });
  return card({ title: "Requests", lead: "From those who are not FTR participants." }, requests);
}
