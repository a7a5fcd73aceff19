// What the must-run views share.

import { query } from "../../core/api.js";
import { date, words } from "../../core/format.js";
import { link } from "../../ui/buttons.js";
import { badge } from "../../ui/layout.js";
import { column, PAGE } from "../../ui/tables.js";

export const STAGES = "subscription ($after: String) { mustRunStatus(after: $after) { cursor } }";
export const POLICY = "mustRunPolicy { running nextOpenDay blocks bidLimit }";

const TONES = { OPEN: "good", PUBLISHED: "info", CLOSED: "warn", AWAITING_LOAD: "bad", NOT_HELD: "bad", FAILED: "bad" };

export const stageBadge = (status) => badge(words(status), TONES[status]);
export const priceColumn = (label, field) => column.price(label, field, { unit: "$/MWh" });
export const dayColumn = column.text("Trading day", ({ tradingDay }) => link(`/must-run?day=${tradingDay}`, date(tradingDay)));

/** A `fetchPage` for a root connection. `filter` is GraphQL arguments, and never a user's text. */
export const listOf = (field, filter, fields) => async (range) => {
  const document = `query ($first: Int!, $after: String) {
    list: ${field}(${filter} first: $first, after: $after) { ${PAGE} nodes { ${fields} } }
  }`;
  return (await query(document, range)).list;
};

export function addDays(day, days) {
  return new Date(Date.parse(day) + days * 86_400_000).toISOString().slice(0, 10);
}

/** Moving a sandbox's clock brings a burst of events, and one refresh covers them. */
export function follow(view, documents, refresh = view.refresh) {
  let timer;
  const soon = () => {
    clearTimeout(timer);
    timer = setTimeout(() => view.signal.aborted || refresh(), 150);
  };
  view.onChange(soon);
  for (const document of documents) view.follow(document, {}, soon);
}
