import { svg } from "../core/dom.js";
import { axisNumber, chart, colourOf, ticksOver } from "./frame.js";

/**
 * A bid stack. Each step is `{ width, value, label, series }`, where `series` is an index into
 * `series`. `cut` is an upright line, `{ at, label }`, such as the quantity on offer.
 */
export function stepStack({ steps, series = [{}], widthUnit = "MW", cut, ...options }) {
  const total = steps.reduce((all, step) => all + Number(step.width), 0);
  const ticks = ticksOver([total, Number(cut?.at ?? 0)]);
  return chart({ ...options, series, values: steps.map((step) => Number(step.value)) }, (plot) => {
    const x = (amount) => plot.left + (amount / ticks.at(-1)) * (plot.right - plot.left);
    let reached = 0;
    const shapes = steps.map(({ width: amount, value, label, series: index = 0 }) => {
      const from = x(reached);
      reached += Number(amount);
      const width = x(reached) - from;
      const height = Math.max(2, Math.abs(plot.y(value) - plot.y(0)));
      const y = value < 0 ? plot.y(0) : plot.y(0) - height;
      return [svg("rect", { class: "solid step", style: colourOf(series[index], index), x: from, y, width, height }), plot.band(from, width, label)];
    });
    const last = ticks.at(-1);
    return [
      shapes,
      ticks.map((tick) => (tick === last ? plot.below(x(tick), `${axisNumber(tick)} ${widthUnit}`, "end") : plot.below(x(tick), axisNumber(tick)))),
      cut && [
        svg("line", { class: "mark-line", x1: x(cut.at), x2: x(cut.at), y1: 14, y2: plot.y(0) }),
        svg("text", { class: "mark-label", x: x(cut.at), y: 10, "text-anchor": cut.at > last / 2 ? "end" : "start" }, cut.label),
      ],
    ];
  });
}
