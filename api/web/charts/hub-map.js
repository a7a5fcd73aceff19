// A schematic New Zealand, with its hubs, the HVDC link, and an arrow along each path that was full.

import { h, svg } from "../core/dom.js";

// Degrees east and south, by eye. It is a sketch, not a survey.
const COASTS = [
  "172.7,34.5 173.3,34.9 174.3,35.3 174.8,36.3 175,36.9 175.5,37.2 175.5,36.5 176,37.6 177.2,38 178.1,37.55 178.55,37.7 178.3,38.5 177.9,39.2 177.1,39.15 177,39.7 176.2,40.9 175.3,41.6 174.65,41.3 175.2,40.4 174.9,39.9 173.8,39.4 174.6,38.8 174.8,37.7 174.4,36.8 173.2,35.4",
  "172.7,40.5 173.1,41.3 174,40.95 174.25,41.7 173.3,42.95 172.75,43.4 173.1,43.85 171.4,44.25 170.7,45.9 169.6,46.6 168.3,46.55 166.5,46 166.9,45.2 168.3,44 170,43.3 171.2,42.4 171.5,41.75 172.1,41.4 172.15,40.85",
];
const PLACES = {
  OTA: [174.86, 36.95, "end"], WKM: [175.8, 38.4, "end"], RDF: [176.8, 39.55, "start"], HAY: [175, 41.15, "start"],
  KIK: [172.8, 41.7, "end"], ISL: [172.5, 43.5, "start"], BEN: [170.2, 44.55, "end"], INV: [168.4, 46.3, "end"],
};
const [WIDTH, HEIGHT] = [350, 410];

const project = ([east, south]) => [(east - 165.3) * 25, (south - 34) * 31.5];

/** A hub that the sketch does not know stands in the sea beside its island. */
function placesOf(hubs) {
  const strangers = { NORTH: 0, SOUTH: 0 };
  const offshore = ({ island }) => {
    const step = strangers[island]++ * 0.9;
    return island === "NORTH" ? [171, 35.5 + step, "end"] : [175.5, 43 + step, "start"];
  };
  return new Map(hubs.map((hub) => {
    const place = PLACES[hub.code] ?? offshore(hub);
    return [hub.code, { at: project(place), anchor: place[2] }];
  }));
}

/** A curve that bows to its right, so that opposite paths stay apart. */
function arrow([x1, y1], [x2, y2], { label, title, weight }) {
  const length = Math.hypot(x2 - x1, y2 - y1);
  const bow = (16 + length * 0.14) / length;
  const bend = [(x1 + x2) / 2 - (y2 - y1) * bow, (y1 + y2) / 2 + (x2 - x1) * bow];
  const short = ([x, y], by) => {
    const share = by / Math.hypot(bend[0] - x, bend[1] - y);
    return [x + (bend[0] - x) * share, y + (bend[1] - y) * share];
  };
  const [x, y] = [(x1 + x2) / 4 + bend[0] / 2, (y1 + y2) / 4 + bend[1] / 2];
  const width = 10 + label.length * 6;
  return svg(
    "g",
    { class: "binding" },
    svg("title", title),
    svg("path", { d: `M${short([x1, y1], 7)} Q${bend} ${short([x2, y2], 13)}`, "stroke-width": 1.5 + 3 * weight, "marker-end": "url(#arrowhead)" }),
    svg("rect", { x: x - width / 2, y: y - 8, width, height: 16, rx: 8 }),
    svg("text", { x, y: y + 3.5, "text-anchor": "middle" }, label),
  );
}

/** A hub is `{ code, name, island, figure }`, and an arrow `{ source, sink, label, title, weight }` with a weight up to 1. */
export function hubMap({ label, hubs, arrows }) {
  const places = placesOf(hubs);
  const hubMark = (hub) => {
    const { at: [x, y], anchor } = places.get(hub.code);
    const beside = { x: x + (anchor === "end" ? -10 : 10), "text-anchor": anchor };
    return svg(
      "g",
      { class: "hub" },
      svg("title", hub.name),
      svg("circle", { cx: x, cy: y, r: 4.5 }),
      svg("text", { ...beside, y: y - 1, class: "code" }, hub.code),
      svg("text", { ...beside, y: y + 11 }, hub.figure),
    );
  };
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label },
    svg("marker", { id: "arrowhead", viewBox: "0 0 10 10", refX: 4, refY: 5, markerWidth: 11, markerHeight: 11, markerUnits: "userSpaceOnUse", orient: "auto" }, svg("path", { d: "M0,0 L10,5 L0,10z" })),
    COASTS.map((coast) => svg("polygon", { class: "land", points: coast.split(" ").map((point) => project(point.split(","))).join(" ") })),
    svg("polyline", { class: "link", points: [PLACES.BEN, PLACES.HAY].map(project).join(" ") }),
    arrows.filter(({ source, sink }) => source !== sink && places.has(source) && places.has(sink)).map((each) => arrow(places.get(each.source).at, places.get(each.sink).at, each)),
    hubs.map(hubMark),
  );
  return h("figure", { class: "hub-map" }, picture);
}
