import { query } from "../../core/api.js";
import { fill, h } from "../../core/dom.js";
import { count, fullTime } from "../../core/format.js";
import { withQuery } from "../../core/router.js";
import { button, link } from "../../ui/buttons.js";
import { dialog } from "../../ui/dialogs.js";
import { filters, form } from "../../ui/forms.js";
import { callout, card, facts, note, page } from "../../ui/layout.js";
import { queryTable } from "../../ui/lists.js";
import { column, PAGE } from "../../ui/tables.js";

const EVENTS = `query ($kind: String, $subject: String, $participant: String, $first: Int!, $after: String) {
  list: auditLog(kind: $kind, subject: $subject, participant: $participant, newestFirst: true, first: $first, after: $after) {
    ${PAGE} nodes { cursor at kind subject participant actor actorName data hash previousHash }
  }
}`;
const CHECK = "query ($knownHash: String) { auditCheck(knownHash: $knownHash) { events lastHash problem } }";

const block = (label, text) => h("div", { class: "field" }, h("strong", label), h("pre", { "aria-label": label }, text));

function showEvent(event) {
  dialog(
    { title: `Event ${event.cursor}`, wide: true },
    facts({ When: fullTime(event.at), Kind: event.kind, Subject: h("code", event.subject), Company: event.participant, By: event.actorName, "Its account": h("code", event.actor) }),
    block("Details", JSON.stringify(event.data, null, 2)),
    block("Hash", event.hash),
    block("Hash of the event before", event.previousHash),
  );
}

function checkCard() {
  const outcome = h("div", { class: "stack", role: "status" });
  async function check({ knownHash }) {
    fill(outcome);
    const { events, lastHash, problem } = (await query(CHECK, { knownHash })).auditCheck;
    if (problem) return fill(outcome, callout("bad", h("strong", "The log does not pass its check."), h("p", problem)));
    fill(
      outcome,
      callout("good", `The chain is whole, through ${count(events, "event")}.${knownHash ? " It still holds the hash that you gave." : ""}`),
      block("Latest hash", lastHash),
      note("Keep it somewhere else, to show later that the log was not rewritten."),
    );
  }
  const fields = [{ name: "knownHash", label: "A hash from an earlier check (optional)", wide: true, spellcheck: "false", autocomplete: "off" }];
  return card({ title: "Hash chain", lead: "Each event's hash covers the one before, so no event can be changed or removed unseen." }, form({ fields, submit: "Check the chain", action: check }), outcome);
}

export default function audit(view) {
  const { kind, subject, participant } = view.query;
  const narrowing = (name) => (event) => event[name] && link(withQuery({ [name]: event[name] }), event[name]);
  const list = queryTable({
    label: "Audit log",
    document: EVENTS,
    variables: { kind, subject, participant: participant?.toUpperCase() },
    none: "No event matches. Each filter must be given in full.",
    columns: [
      column.text("#", "cursor"),
      column.time("When", "at"),
      column.text("By", "actorName"),
      column.text("Company", narrowing("participant")),
      column.prose("Kind", narrowing("kind")),
      column.prose("Subject", narrowing("subject")),
      column.actions((event) => button("Details", () => showEvent(event))),
    ],
  });
  view.onChange(list.refresh);
  const search = (name, label) => ({ name, label, type: "search", placeholder: "Any" });
  return page(
    { title: "Audit log", lead: "Every change to the market, newest first. Events about bids appear once their window has closed." },
    checkCard(),
    filters(view, [search("kind", "Kind"), search("subject", "Subject"), search("participant", "Company's code")], button("Refresh", list.refresh)),
    card({}, list),
  );
}
