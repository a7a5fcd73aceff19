// The cards that manage users and API clients, for a company and for the administrator.

import { mutate, query } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { words } from "../../core/format.js";
import { can } from "../../core/session.js";
import { dialogButton, secretDialog } from "../../ui/dialogs.js";
import { badge, card } from "../../ui/layout.js";
import { column, PAGE, pagedTable } from "../../ui/tables.js";

const OVERLAPS = [[0, "Stop at once"], [3600, "Work for an hour"], [86_400, "Work for a day"], [604_800, "Work for a week"]];

const scopeField = (scopes, value) => ({ name: "scope", label: "Scope", value, options: scopes.map((scope) => [scope, words(scope)]) });

function accounts(name, label, none, participant, identity, actions) {
  const document = `query ($first: Int!, $after: String, $participant: String) {
    accounts: ${name}(first: $first, after: $after, participant: $participant) {
      ${PAGE} nodes { id name email scope participant createdAt addedBy unapprovedSince hasSecondFactor }
    }
  }`;
  return pagedTable({
    label,
    none,
    fetchPage: async (range) => (await query(document, { ...range, participant })).accounts,
    columns: [
      column.text("Name", "name"),
      identity,
      column.words("Scope", "scope"),
      can("admin") && column.text("Company", "participant"),
      column.date("Added", "createdAt"),
      column.prose("Added by", "addedBy"),
      column.text("Standing", (account) => account.unapprovedSince && badge("Unapproved", "warn")),
      can("bidder", "admin") && column.actions(actions),
    ],
  });
}

function approval({ id, name, unapprovedSince }, done) {
  const options = {
    title: `Approve ${name}`, submit: "Approve", success: "Approved.", done,
    lead: "It can then read and change all of the company's bids. First make sure that only your company can sign in with it.",
    action: () => mutate("approveAccount", { id, unapprovedSince }),
  };
  return unapprovedSince && can("bidder") && dialogButton("Approve", options, { kind: "primary" });
}

function removal(mutation, account, done) {
  const options = {
    title: `Remove ${account.name}`, submit: "Remove", kind: "danger", success: "Removed.", done,
    lead: "Its access ends at once. Its bids and its entries in the audit log stay.",
    action: () => mutate(mutation, { id: account.id }),
  };
  return dialogButton("Remove", options, { kind: "danger" });
}

/** `scopes` may be given out. `fields` are added to the form, and `participant` narrows the list. */
export function usersCard({ scopes, fields = [], participant }) {
  const showLink = ({ setupUrl }) => {
    list.refresh();
    secretDialog("Send this link to the user", { "Link to choose a password": new URL(setupUrl, location.origin).href });
  };
  const list = accounts("users", "Users", "There are no users.", participant, column.prose("Email", "email"), (user) => [
    approval(user, list.refresh),
    dialogButton("Change scope", {
      fields: [scopeField(scopes, user.scope)],
      action: (values) => mutate("changeUserScope", { id: user.id, ...values }),
      done: list.refresh,
    }),
    dialogButton("Reset password", {
      lead: `${user.name} is signed out, and chooses a new password through a link.`,
      action: () => mutate("resetUserPassword", { id: user.id }, "setupUrl"),
      done: showLink,
    }),
    user.hasSecondFactor && dialogButton("Reset second factor", {
      lead: `${user.name} is signed out, and the lost authenticator and its recovery codes stop working.`,
      action: () => mutate("resetSecondFactor", { id: user.id }),
      done: list.refresh,
    }),
    removal("removeUser", user, list.refresh),
  ]);
  const add = dialogButton("Add a user", {
    fields: [{ name: "name", label: "Name", required: true }, { name: "email", label: "Email", type: "email", required: true }, scopeField(scopes), ...fields],
    action: (values) => mutate("addUser", values, "setupUrl"),
    done: showLink,
  });
  return card({ title: "Users", lead: "People who sign in to the console.", actions: can("bidder", "admin") && add }, list);
}

/** Takes what `usersCard` takes. */
export function clientsCard({ scopes, fields = [], participant }) {
  const SECRET = "client { id } clientSecret";
  const showSecret = ({ client, clientSecret }) => {
    list.refresh();
    secretDialog("The client's credentials", { "Client ID": client.id, "Client secret": clientSecret });
  };
  const identity = column.prose("Client ID", (client) => h("code", client.id));
  const list = accounts("apiClients", "API clients", "There are no API clients.", participant, identity, (client) => [
    approval(client, list.refresh),
    dialogButton("Rotate secret", {
      fields: [{ name: "overlap", label: "The old secret should", options: OVERLAPS }],
      action: ({ overlap }) => mutate("rotateApiClientSecret", { id: client.id, overlapSeconds: Number(overlap) }, SECRET),
      done: showSecret,
    }),
    removal("removeApiClient", client, list.refresh),
  ]);
  const add = dialogButton("Add an API client", {
    fields: [{ name: "name", label: "Name", required: true }, scopeField(scopes), ...fields],
    action: (values) => mutate("addApiClient", values, SECRET),
    done: showSecret,
  });
  return card({ title: "API clients", lead: "Programs that sign in with OAuth client credentials.", actions: can("bidder", "admin") && add }, list);
}
