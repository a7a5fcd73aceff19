import { svg } from "../core/dom.js";
import { dollars } from "../core/format.js";
import { chart, colourOf, slots } from "./frame.js";

const WIDEST_BAR = 56;

/** Each series is `{ name, values }`. Negative values stack downwards from zero. */
export function stackedBars({ labels, series, show = dollars, ...options }) {
  const pieces = labels.flatMap((_, slot) => {
    const reached = { up: 0, down: 0 };
    return series.map((each, index) => {
      const value = Number(each.values[slot]);
      const way = value < 0 ? "down" : "up";
      const from = reached[way];
      reached[way] += value;
      return { slot, from, to: reached[way], style: colourOf(each, index) };
    });
  });
  return chart({ ...options, series, values: pieces.map((piece) => piece.to) }, (plot) => {
    const { width: room, centre, overlay } = slots(plot, { labels, series, show });
    const width = Math.min(WIDEST_BAR, room * 0.7);
    const bars = pieces.map(({ slot, from, to, style }) =>
      svg("rect", { class: "solid", style, width, x: centre(slot) - width / 2, y: plot.y(Math.max(from, to)), height: Math.abs(plot.y(from) - plot.y(to)) }),
    );
    return [bars, overlay];
  });
}
