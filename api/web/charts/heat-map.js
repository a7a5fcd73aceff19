import { h } from "../core/dom.js";

// Beyond this the figures in the strongest cells would be hard to read.
const STRONGEST_PERCENT = 62;

/** Sources down the side and sinks along the top. A cell is `{ source, sink, value, href, title }`. */
export function heatMap({ label, hubs, cells, show }) {
  const byPath = new Map(cells.map((cell) => [`${cell.source} ${cell.sink}`, cell]));
  const largest = Math.max(...cells.map((cell) => Math.abs(cell.value))) || 1;
  const cellOf = (source, sink) => {
    const cell = byPath.get(`${source} ${sink}`);
    if (!cell) return h("td", { class: "blank" });
    const style = {
      "--colour": `var(--series-${cell.value < 0 ? 2 : 1})`,
      "--heat": `${(STRONGEST_PERCENT * Math.abs(cell.value)) / largest}%`,
    };
    return h("td", { style }, h(cell.href ? "a" : "span", { href: cell.href, title: cell.title ?? `${source} → ${sink}` }, show(cell.value)));
  };
  return h(
    "div",
    { class: "table-frame" },
    h(
      "table",
      { class: "heat-map", "aria-label": label },
      h("thead", h("tr", h("th", h("span", { class: "unseen" }, "From source to sink")), hubs.map((sink) => h("th", { scope: "col" }, sink)))),
      h("tbody", hubs.map((source) => h("tr", h("th", { scope: "row" }, source), hubs.map((sink) => cellOf(source, sink))))),
    ),
  );
}
