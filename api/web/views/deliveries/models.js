import { mutate } from "../../core/api.js";
import { can } from "../../core/session.js";
import { downloadButton } from "../../ui/buttons.js";
import { dialogButton } from "../../ui/dialogs.js";
import { card, page } from "../../ui/layout.js";
import { countButton, queryTable, withHint } from "../../ui/lists.js";
import { column, PAGE } from "../../ui/tables.js";
import { periodFields, periodsCovered } from "./parts.js";

const MODELS = `query ($first: Int!, $after: String) {
  list: networkModels(first: $first, after: $after) { ${PAGE} nodes { id name uploadedAt firstPeriod lastPeriod branchCount hubs warnings downloadUrl } }
}`;

export default function models() {
  const list = queryTable({
    label: "Network models",
    document: MODELS,
    none: "No model has been delivered, so no auction has a grid.",
    columns: [
      column.prose("File and hubs", ({ name, hubs }) => withHint(name, hubs.join(", "))),
      column.text("#", "id"),
      column.text("Covers", periodsCovered),
      column.count("Branches", "branchCount"),
      column.time("Delivered", "uploadedAt"),
      column.text("Left out", ({ name, warnings }) => countButton(`Left out of ${name}`, "warning", warnings)),
      column.actions(({ downloadUrl }) => downloadButton("Download", downloadUrl)),
    ],
  });
  const upload = dialogButton("Deliver a model", {
    lead: "Every window that has not opened gets new grids.",
    fields: [
      { name: "file", label: "File", type: "file", required: true, hint: "A market case's zip, or a plain grid as a zip or a workbook." },
      ...periodFields("By default, there is none."),
      { name: "interval", label: "Interval (optional)", type: "datetime", hint: "Of a market case. By default, its first." },
    ],
    submit: "Deliver",
    success: "Delivered.",
    action: (values) => mutate("uploadNetworkModel", values),
    done: list.refresh,
  }, { kind: "primary" });
  return page({ title: "Network models", lead: "A period's grid is made from the latest model that covers it.", actions: can("grid-owner", "operator") && upload }, card({}, list));
}
