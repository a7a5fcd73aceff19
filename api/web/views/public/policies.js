import { query } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { count, mw, percent } from "../../core/format.js";
import { downloadButton } from "../../ui/buttons.js";
import { filters } from "../../ui/forms.js";
import { badge, card, facts, page } from "../../ui/layout.js";
import { column, PAGE, pagedTable, table } from "../../ui/tables.js";
import { CONTINGENCIES } from "../operator/grid-policy-parts.js";

const DOCUMENTS = `query ($inForce: Boolean!, $first: Int!, $after: String) {
  documents(inForce: $inForce, first: $first, after: $after) { ${PAGE} nodes { kind title summary edition effectiveFrom publishedAt downloadUrl } }
}`;
const FIGURES = `{
  gridPolicy { version hvdcNorthMw hvdcSouthMw leastOutageHours includeTentativeOutages horizons { fromMonths scaling }
    contingencies unmonitored assetRules { out scaling hvdcScaling hvdcNorthMw hvdcSouthMw } }
  assignmentPolicy { cutOff }
}`;

export default async function policies(view) {
  const { gridPolicy: grid, assignmentPolicy } = await query(FIGURES);
  const documents = pagedTable({
    label: "Documents",
    none: "No documents have been published.",
    fetchPage: async (range) => (await query(DOCUMENTS, { inForce: view.query.show !== "all", ...range })).documents,
    columns: [
      column.prose("Document", ({ title, summary }) => [h("strong", title), summary && h("p", { class: "hint" }, summary)]),
      column.words("Kind", "kind"),
      column.text("Edition", ({ edition, effectiveFrom }) => [edition, !effectiveFrom && [" ", badge("Proposed", "warn")]]),
      column.date("In force from", "effectiveFrom"),
      column.actions(({ downloadUrl }) => downloadButton("Download", downloadUrl)),
    ],
  });
  const limit = (value) => (value === null ? "The network model's" : `${mw(value)} MW`);
  const horizon = ({ fromMonths, scaling }) => h("p", `${percent(scaling, 0)} from ${count(fromMonths, "month")}`);
  return page(
    { title: "Policies", actions: filters(view, [{ name: "show", label: "Show", options: [["", "Those in force"], ["all", "Every version"]] }]) },
    card({ title: "Documents" }, documents),
    card(
      { title: "Figures in force", lead: `Version ${grid.version} of the grid policy.` },
      facts({
        "Scaling, by time ahead": grid.horizons.length ? grid.horizons.map(horizon) : "The network model's",
        "HVDC north": limit(grid.hvdcNorthMw),
        "HVDC south": limit(grid.hvdcSouthMw),
        "An outage counts from": `${grid.leastOutageHours} hours in a period`,
        "Tentative outages": grid.includeTentativeOutages ? "Counted" : "Not counted",
        "Contingencies trip": CONTINGENCIES[grid.contingencies] ?? "As the network model has it",
        "Unmonitored branches": grid.unmonitored.join(", ") || "None",
        "Assignments close": { PERIOD_END: "At the period's end", BEFORE_PERIOD: "Before the period" }[assignmentPolicy.cutOff],
      }),
      grid.assetRules.length > 0 && table({ label: "While assets are out", rows: grid.assetRules, columns: [
        column.prose("While these are out", ({ out }) => out.join(" and ")), column.percent("Scaling", "scaling"), column.percent("HVDC scaling", "hvdcScaling"),
        column.mw("HVDC north", "hvdcNorthMw"), column.mw("HVDC south", "hvdcSouthMw"),
      ] }),
    ),
  );
}
