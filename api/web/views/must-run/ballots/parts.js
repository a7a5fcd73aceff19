// What the hub ballot views share.

import { h } from "../../../core/dom.js";
import { words } from "../../../core/format.js";
import { badge } from "../../../ui/layout.js";

export const STAGES = "subscription ($after: String) { hubBallotStatus(after: $after) { cursor } }";

const TONES = { NOMINATING: "good", VOTING: "good", CONSULTING: "good", COUNTED: "info", PROPOSED: "warn", APPROVED: "info", DECLINED: "bad" };

export const stageBadge = (status) => badge(words(status), TONES[status]);

export function optionName(ballot, option) {
  const candidate = ballot.candidates.find((each) => each.settlementNode === option);
  return candidate ? `${candidate.name} (${option})` : option.replace("NON_HUB_", "Non-hub ");
}

export const optionNames = (ballot, options) => options.map((option) => optionName(ballot, option)).join(", ");

/** Tick boxes for a form, as `field`, and the nodes that are ticked, as `chosen()`. */
export function nodeChoice(ballot, nodes, ticked) {
  const boxes = nodes.map((node) => h("input", { type: "checkbox", value: node, checked: ticked.includes(node) }));
  const labels = boxes.map((box) => h("label", { class: "check" }, box, h("span", optionName(ballot, box.value))));
  return {
    field: h("div", { class: "fields", role: "group", "aria-label": "Nodes" }, labels),
    chosen: () => boxes.filter((box) => box.checked).map((box) => box.value),
  };
}
