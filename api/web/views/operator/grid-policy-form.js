import { mutate } from "../../core/api.js";
import { navigate } from "../../core/router.js";
import { linkButton } from "../../ui/buttons.js";
import { form } from "../../ui/forms.js";
import { card, page } from "../../ui/layout.js";
import { rowsField } from "../../ui/rows-field.js";
import { toast } from "../../ui/toasts.js";
import { hubOptions } from "../public/product-fields.js";
import { CONTINGENCIES, gridPolicy } from "./grid-policy-parts.js";

const BACK = ["/operator/grid-policy", "Grid policy"];
const SCALING = { name: "scaling", label: "Scaling", type: "float" };
const HVDC_SCALING = { name: "hvdcScaling", label: "HVDC scaling", type: "float" };
const HVDC_LIMITS = [{ name: "hvdcNorthMw", label: "HVDC north", unit: "MW", type: "float" }, { name: "hvdcSouthMw", label: "HVDC south", unit: "MW", type: "float" }];

const namesIn = (text = "") => text.split(/[,\n]/).map((name) => name.trim()).filter(Boolean);

async function save({ ignoredBlocks, unmonitored, adjustments, assetRules, ...values }) {
  const input = {
    ...values, ignoredBlocks: namesIn(ignoredBlocks), unmonitored: namesIn(unmonitored),
    adjustments: adjustments.map((each) => ({ ...each, outages: namesIn(each.outages) })),
    assetRules: assetRules.map((each) => ({ ...each, out: namesIn(each.out) })),
  };
  const saved = await mutate("setGridPolicy", input, "gridPolicy { version } warnings");
  toast(`Version ${saved.gridPolicy.version} is in force.`);
  if (saved.warnings.length) toast(saved.warnings.join(" "), "warn");
  await navigate(BACK[0]);
}

export default async function gridPolicyForm() {
  const [policy, hubs] = await Promise.all([gridPolicy(), hubOptions()]);
  const fields = [
    ...HVDC_LIMITS.map((spec) => ({ ...spec, value: policy[spec.name], hint: "Blank for the network model's." })),
    { name: "leastOutageHours", label: "An outage counts from", unit: "hours", type: "float", required: true, value: policy.leastOutageHours },
    { name: "includeTentativeOutages", label: "Count tentative outages", type: "checkbox", value: policy.includeTentativeOutages },
    { name: "ignoredBlocks", label: "Outage blocks to ignore", type: "textarea", rows: 2, value: policy.ignoredBlocks.join(", "), hint: "With commas between them." },
    { name: "contingencies", label: "Contingencies trip", options: [["", "As the network model has it"], ...Object.entries(CONTINGENCIES)], value: policy.contingencies ?? "", hint: "Protection trips whole circuits." },
    { name: "unmonitored", label: "Unmonitored branches", type: "textarea", rows: 2, value: policy.unmonitored.join(", "), hint: "Their ratings limit nothing. With commas between them." },
    rowsField({
      name: "horizons", label: "Scaling by horizon", items: policy.horizons, add: "Add a horizon",
      hint: "A factor from 0 to 2, for periods at least so many months after the auction.",
      fields: [{ name: "fromMonths", label: "From", unit: "months", type: "integer", required: true }, { ...SCALING, required: true }, HVDC_SCALING],
    }),
    rowsField({
      name: "assetRules", label: "While assets are out", items: policy.assetRules.map((each) => ({ ...each, out: each.out.join(", ") })), add: "Add a rule",
      hint: "The most that each figure may be while all of a rule's assets are out. Name POLE_2, POLE_3, branches or outage blocks.",
      fields: [{ name: "out", label: "Assets out", required: true }, SCALING, HVDC_SCALING, ...HVDC_LIMITS],
    }),
    rowsField({
      name: "hubWeights", label: "Hub weights", items: policy.hubWeights, add: "Add a node",
      hint: "A hub's nodes, where they are not the network model's.",
      fields: [{ name: "hub", label: "Hub", options: hubs }, { name: "node", label: "Node", required: true }, { name: "weight", label: "Weight", type: "float", required: true }],
    }),
    rowsField({
      name: "adjustments", label: "Single periods", items: policy.adjustments.map((each) => ({ ...each, outages: each.outages.join(", ") })), add: "Add a period",
      hint: "What is given here overrides the rest, for that period.",
      fields: [{ name: "period", label: "Period", type: "month", required: true }, SCALING, HVDC_SCALING, ...HVDC_LIMITS, { name: "outages", label: "Also remove" }],
    }),
  ];
  return page(
    { title: "Change the grid policy", back: BACK, lead: `This makes version ${policy.version + 1}, and new grids for every window that has not opened. An announced auction gets a special notice.` },
    card({}, form({ fields, submit: "Save the new version", action: save, buttons: linkButton(BACK[0], "Cancel") })),
  );
}
