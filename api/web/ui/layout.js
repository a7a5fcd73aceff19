// The parts that views are made of.

import { h } from "../core/dom.js";
import { BLANK, words } from "../core/format.js";

export const stack = (...children) => h("div", { class: "stack" }, children);
export const row = (...children) => h("div", { class: "row" }, children);
export const columns = (...children) => h("div", { class: "columns" }, children);
export const muted = (...text) => h("span", { class: "muted" }, text);
export const note = (...text) => h("p", { class: "hint" }, text);
export const unit = (text) => text && h("span", { class: "unit" }, ` ${text}`);
export const entries = (items) => h("ul", { class: "entries" }, items.map((item) => h("li", item)));

/** `back` is `[address, label]`, and `status` stands beside the title. */
export function page({ title, status, lead, actions, back }, ...children) {
  const heading = h(
    "div",
    back && h("a", { class: "back", href: back[0] }, `← ${back[1]}`),
    h("h1", title, status && [" ", status]),
    lead && h("p", lead),
  );
  return stack(h("header", { class: "page-head" }, heading, actions && row(actions)), children);
}

export function card({ title, lead, actions }, ...children) {
  const head = title && h("header", { class: "card-head" }, h("div", h("h2", title), lead && h("p", lead)), actions && row(actions));
  return h("section", { class: "card stack", "aria-label": typeof title === "string" && title }, head, children);
}

/** Headline figures: `{ label, value, unit, hint, tone }` each. */
export function figures(...items) {
  const figure = (item) =>
    h(
      "div",
      h("dt", item.label),
      h("dd", { class: ["figure", item.tone, item.tone && "toned"] }, item.value, unit(item.unit)),
      item.hint && h("dd", { class: "hint" }, item.hint),
    );
  return h("dl", { class: "figures" }, items.filter(Boolean).map(figure));
}

/** Labelled values, from `{ label: value }`. A value of false is left out. */
export function facts(values) {
  const given = Object.entries(values).filter(([, value]) => value !== false);
  return h("dl", { class: "facts" }, given.map(([label, value]) => h("div", h("dt", label), h("dd", value ?? BLANK))));
}

const STATUSES = {
  good: "OPEN ACTIVE APPROVED SUBMITTED REGISTERED CONFIRMED SETTLED SUCCEEDED DONE FINAL COMPLETE",
  info: "PUBLISHED CLEARED AWARDED ASSIGNED RUNNING CLEARING ADVISED",
  warn: "CLOSED PENDING PROPOSED UPLOADED QUEUED PROVISIONAL APPLIED",
  bad: "SUSPENDED FAILED REJECTED DECLINED CANCELLED",
};

/** A tone is good, info, warn, bad or neutral. */
export const badge = (text, tone = "neutral") => h("span", { class: ["badge", tone] }, text);

export function statusBadge(status) {
  return badge(words(status), Object.keys(STATUSES).find((tone) => STATUSES[tone].split(" ").includes(status)));
}

export const callout = (tone, ...children) => h("div", { class: ["callout", tone] }, children);

/** Links to sibling views: `{ href, label, current }` each. */
export function tabs(label, items) {
  const tab = (item) => h("a", { href: item.href, "aria-current": item.current && "page" }, item.label);
  return h("nav", { class: "tabs", "aria-label": label }, items.map(tab));
}

/** A bar filled by `parts`, each `{ value, tone }`, out of `total`. */
export function meter(label, total, ...parts) {
  const used = parts.reduce((all, part) => all + Number(part.value), 0);
  const whole = Math.max(Number(total), used) || 1;
  return h(
    "div",
    { class: "meter", role: "meter", "aria-label": label, "aria-valuemin": 0, "aria-valuemax": whole, "aria-valuenow": used },
    parts
      .filter((part) => part.value > 0)
      .map(({ value, tone = "info" }) => h("span", { class: tone, style: { width: `${(100 * value) / whole}%` } })),
  );
}

/** Stages in order, with the one at `current` marked. */
export function steps(labels, current) {
  const step = (label, index) => h("li", { class: index < current && "done", "aria-current": index === current && "step" }, label);
  return h("ol", { class: "steps" }, labels.map(step));
}
