import { svg } from "../core/dom.js";
import { price } from "../core/format.js";
import { chart, colourOf, slots } from "./frame.js";

/** Each series is `{ name, values }`, with a value or null for each of `labels`. */
export function lineChart({ labels, series, show = price, ...options }) {
  const values = series.flatMap((each) => each.values.map(Number));
  return chart({ ...options, series, values }, (plot) => {
    const { centre, overlay } = slots(plot, { labels, series, show });
    const lines = series.map((each, index) => {
      const points = each.values.flatMap((value, slot) => (value == null ? [] : [[centre(slot), plot.y(value)]]));
      return svg(
        "g",
        { style: colourOf(each, index) },
        svg("polyline", { class: "line", points: points.join(" ") }),
        points.length <= 60 && points.map(([cx, cy]) => svg("circle", { class: "solid", cx, cy, r: 3.5 })),
      );
    });
    return [lines, overlay];
  });
}
