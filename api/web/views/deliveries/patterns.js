// The normal grid, and the injection patterns by which rentals are calculated.

import { mutate } from "../../core/api.js";
import { count } from "../../core/format.js";
import { can } from "../../core/session.js";
import { downloadButton } from "../../ui/buttons.js";
import { dialogButton } from "../../ui/dialogs.js";
import { badge, card, page } from "../../ui/layout.js";
import { countButton, queryTable, withHint } from "../../ui/lists.js";
import { column, PAGE } from "../../ui/tables.js";
import { periodFields, periodsCovered } from "./parts.js";

const SETS = `query ($first: Int!, $after: String) { list: injectionPatternSets(newestFirst: true, first: $first, after: $after) {
  ${PAGE} nodes { id fileName origin firstPeriod lastPeriod hubs patternCount publishedAt withdrawnAt warnings downloadUrl }
} }`;

function uploadButton(label, mutation, { lead, hint, kind }, done) {
  const fields = [{ name: "file", label: "File", type: "file", required: true, hint }, ...periodFields("By default, the month after the last final figure.")];
  return dialogButton(label, { lead, fields, submit: "Deliver", success: "Published.", action: (values) => mutate(mutation, values), done }, { kind });
}

export default function patterns() {
  const withdraw = ({ id }) =>
    dialogButton("Withdraw", {
      title: `Withdraw set ${id}`, lead: "Unsettled months go back to the set before it, and are calculated again.", submit: "Withdraw", kind: "danger", success: "Withdrawn.",
      action: () => mutate("withdrawInjectionPatterns", { id }),
      done: list.refresh,
    }, { kind: "danger" });
  const list = queryTable({
    label: "Injection patterns",
    document: SETS,
    pageSize: 10,
    none: "No normal grid has been delivered, so rentals cannot be calculated.",
    columns: [
      column.prose("File", (set) => withHint(set.fileName, `${count(set.patternCount, "pattern")} for ${count(set.hubs.length, "hub")}`)),
      column.text("#", "id"),
      column.text("Origin", ({ origin, withdrawnAt }) => [origin === "DERIVED" ? "Normal grid" : "Operator's table", withdrawnAt && [" ", badge("Withdrawn")]]),
      column.text("Covers", periodsCovered),
      column.time("Published", "publishedAt"),
      column.text("Left out", ({ fileName, warnings }) => countButton(`Left out of ${fileName}`, "warning", warnings)),
      column.actions((set) => [downloadButton("Download", set.downloadUrl), can("operator") && !set.withdrawnAt && withdraw(set)]),
    ],
  });
  const actions = [
    can("operator") && uploadButton("Supply patterns", "uploadInjectionPatterns", {
      lead: "They are used in place of derived ones. Unsettled months are calculated again.",
      hint: "CSV or Excel, with a row for each pattern and a column of MW for each hub.",
    }, list.refresh),
    can("grid-owner", "operator") && uploadButton("Deliver a normal grid", "uploadNormalGrid", {
      lead: "Its patterns are derived and published. Unsettled months that take them are calculated again.",
      hint: "A plain grid, or a market case, whose first interval is taken.",
      kind: "primary",
    }, list.refresh),
  ];
  return page({ title: "Normal grid", lead: "Rentals are calculated by the injection patterns that it gives. The operator's own patterns come before derived ones.", actions }, card({}, list));
}
