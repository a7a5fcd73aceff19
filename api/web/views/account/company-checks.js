// What a company sees of staff's dealings with its logins and its bids.

import { allNodes, mutate, query } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { can, session } from "../../core/session.js";
import { link } from "../../ui/buttons.js";
import { dialogButton, secretDialog } from "../../ui/dialogs.js";
import { callout, card, stack } from "../../ui/layout.js";
import { column, PAGE, pagedTable } from "../../ui/tables.js";

/** @typedef {{ id: string, name: string, unapprovedSince: string | null }} Login */

export const ACCESS_CHANGES = "subscription ($after: String) { accessChanges(after: $after) { cursor } }";

/** @param {string} kind */
const logins = (kind) =>
  allNodes(async (/** @type {object} */ range) => {
    const document = `query ($first: Int!, $after: String) { found: ${kind}(first: $first, after: $after) { ${PAGE} nodes { id name unapprovedSince } } }`;
    return (await query(document, range)).found;
  }, 200);

function recoverButton() {
  return dialogButton("Recover access", {
    lead: "Give the company's recovery code. Without it, the company must have had no approved login for seven days.",
    fields: [{ name: "code", label: "Recovery code", wide: true }],
    /** @param {{ code?: string }} values */
    action: (values) => mutate("recoverCompanyAccess", values),
    done: () => location.reload(),
  });
}

/** Tells a company of its unapproved logins, and such a login why it sees so little. */
export async function unapprovedWarning() {
  /** @type {Login[]} */
  const all = (await Promise.all([logins("users"), logins("apiClients")])).flat();
  const waiting = all.filter((login) => login.unapprovedSince);
  if (waiting.some(({ id }) => id === session.viewer.id)) {
    const why = "Until one of your company's bidders approves this login, you see only the bids that you make yourself.";
    return callout("warn", stack(why, can("bidder") && h("div", recoverButton())));
  }
  const names = waiting.map(({ name }) => name).join(", ");
  return waiting.length > 0 && callout("warn", `These logins can bid for your company, which has not approved them: ${names}. `, link("/trader/company", "Approve or remove them."));
}

export function accessHistoryCard() {
  const document = `query ($first: Int!, $after: String) {
    accessHistory(first: $first, after: $after) { ${PAGE} nodes { at what by subject accountName } }
  }`;
  const history = pagedTable({
    label: "Access history",
    fetchPage: async (/** @type {object} */ range) => (await query(document, range)).accessHistory,
    pageSize: 10,
    columns: [
      column.time("When", "at"),
      column.prose("Login or auction", (/** @type {{ accountName: string | null, subject: string }} */ event) => event.accountName ?? event.subject),
      column.prose("What", "what"),
      column.prose("By", "by"),
    ],
  });
  const newCode = dialogButton("New recovery code", {
    lead: "If the company is locked out, this code approves a login that staff make for it. It replaces any earlier code. Never give it to staff.",
    action: () => mutate("newCompanyRecoveryCode", {}, "code"),
    done: (/** @type {{ code: string }} */ made) => secretDialog("The company's recovery code", { "Recovery code": made.code }),
  });
  return card({ title: "Access history", lead: "Who changed your logins, and which staff read your bids after a close.", actions: can("bidder") && newCode }, history);
}
