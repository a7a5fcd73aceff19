import { mutate } from "../../core/api.js";
import { addMonths, count, isMonth, month, number } from "../../core/format.js";
import { thisMonth } from "../../core/market.js";
import { can } from "../../core/session.js";
import { downloadButton } from "../../ui/buttons.js";
import { dialogButton } from "../../ui/dialogs.js";
import { filters } from "../../ui/forms.js";
import { badge, card, page } from "../../ui/layout.js";
import { countButton, queryTable } from "../../ui/lists.js";
import { column, PAGE } from "../../ui/tables.js";
import { toast } from "../../ui/toasts.js";
import { ANY } from "../public/product-fields.js";

const VERDICTS = {
  RELEVANT: ["Removed from the grid", "info"],
  HVDC_POLE: ["Stops an HVDC pole", "info"],
  UNMATCHED: ["Matches no branch", "warn"],
  TOO_SHORT: ["Too short"],
  PARALLEL: ["A parallel one is longer"],
  IGNORED: ["Ignored by policy"],
};
const PLANS = `query ($first: Int!, $after: String) {
  list: outagePlans(first: $first, after: $after) { ${PAGE} nodes { id name uploadedAt outageCount unmatchedBlocks downloadUrl } }
}`;
const BLOCKS = `query ($period: Month!, $verdict: OutageVerdict, $first: Int!, $after: String) {
  list: plannedOutages(period: $period, verdict: $verdict, first: $first, after: $after) { ${PAGE} nodes { block branches hours verdict } }
}`;

const UNMATCHED = "These match no branch of the model, so they remove nothing. A block that is no circuit is expected here.";

function uploadButton(done) {
  return dialogButton("Deliver outages", {
    lead: "The file replaces the whole list, for every window that has not opened.",
    fields: [{ name: "file", label: "File", type: "file", required: true, hint: "CSV or Excel, with Outage Block, Start and End, as POCP's has." }],
    submit: "Deliver",
    action: (values) => mutate("uploadPlannedOutages", values, "outagePlan { outageCount unmatchedBlocks } warnings"),
    done: ({ outagePlan: { outageCount, unmatchedBlocks: unmatched }, warnings }) => {
      toast(`${count(outageCount, "outage")} delivered, with ${count(unmatched.length, "unmatched block")}.`, unmatched.length ? "warn" : "good");
      if (warnings.length) toast(warnings.join(" "), "warn");
      return done();
    },
  }, { kind: "primary" });
}

export default function outages(view) {
  const period = isMonth(view.query.period) ? view.query.period : addMonths(thisMonth(), 1);
  const plans = queryTable({
    label: "Lists", document: PLANS, pageSize: 5, none: "No outages have been delivered.",
    columns: [
      column.prose("File", "name"),
      column.text("#", "id"),
      column.time("Delivered", "uploadedAt"),
      column.count("Outages", "outageCount"),
      column.text("Unmatched", ({ name, unmatchedBlocks }) => countButton(`Unmatched in ${name}`, "block", unmatchedBlocks, UNMATCHED)),
      column.actions(({ downloadUrl }) => downloadButton("Download", downloadUrl)),
    ],
  });
  const blocks = queryTable({
    label: "Outage blocks",
    document: BLOCKS,
    variables: { period, verdict: Object.keys(VERDICTS).find((verdict) => verdict === view.query.verdict) },
    none: "No such outages are planned in this period.",
    columns: [
      column.text("Block", "block"),
      column.text("Out for", ({ hours }) => number(hours, 1), { numeric: true, unit: "hours" }),
      column.prose("Verdict", ({ verdict }) => badge(...VERDICTS[verdict])),
      column.prose("Branches", ({ branches }) => branches.join(", ") || null),
    ],
  });
  const wanted = [
    { name: "period", label: "Period", type: "month", value: period },
    { name: "verdict", label: "Verdict", options: [ANY, ...Object.entries(VERDICTS).map(([verdict, [label]]) => [verdict, label])] },
  ];
  return page(
    { title: "Planned outages", actions: can("grid-owner", "operator") && uploadButton(view.refresh) },
    card({ title: "Lists", lead: "The latest applies." }, plans),
    card({ title: `Out in ${month(period)}`, lead: "By the latest list, model and policy, longest first." }, filters(view, wanted), blocks),
  );
}
