// What the charts share: a value axis, labels, a legend, and a line that reads out what is pointed at.

import { fill, h, svg } from "../core/dom.js";

const MARGIN = { top: 22, right: 8, bottom: 24, left: 46 };
const compact = new Intl.NumberFormat("en-NZ", { notation: "compact", maximumFractionDigits: 2 });

export const colourOf = (series, index) => ({ "--colour": series.colour ?? `var(--series-${(index % 6) + 1})` });
export const axisNumber = (value) => compact.format(value).replace("-", "−");

/** Round values that span the data and zero. */
export function ticksOver(values) {
  const low = Math.min(0, ...values);
  const high = Math.max(0, ...values) || (low < 0 ? 0 : 1);
  const rough = (high - low) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 2.5, 5, 10].find((multiple) => multiple * power >= rough);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, index) => (first + index) * step || 0);
}

/**
 * Draws at the width that the page gives it, so that text keeps its size on a phone.
 * `marks` are dashed levels, `{ value, label }`. `draw(plot)` gives the shapes.
 */
export function chart({ label, unit, values, series = [], marks = [], height = 240 }, draw) {
  const ticks = ticksOver([...values, ...marks.map((mark) => Number(mark.value))]);
  const picture = svg("svg", { height, role: "group", "aria-label": label });
  const readout = h("p", { class: "readout" });
  const [top, bottom, left] = [MARGIN.top, height - MARGIN.bottom, MARGIN.left];
  const y = (value) => bottom - ((value - ticks[0]) / (ticks.at(-1) - ticks[0])) * (bottom - top);

  function band(x, width, text) {
    const read = () => fill(readout, text);
    return svg("rect", { class: "band", x, width, y: top, height: bottom - top, tabindex: 0, role: "img", "aria-label": text, onpointerenter: read, onfocus: read });
  }

  function redraw(width) {
    const right = width - MARGIN.right;
    const level = (value, kind) => svg("line", { class: kind, x1: left, x2: right, y1: y(value), y2: y(value) });
    const below = (x, text, anchor = "middle") => svg("text", { x, y: height - 6, "text-anchor": anchor }, text);
    fill(
      picture,
      svg("text", { x: 0, y: 10 }, unit),
      ticks.map((tick) => [
        level(tick, tick === 0 ? "zero-line" : "grid-line"),
        svg("text", { x: left - 8, y: y(tick) + 4, "text-anchor": "end" }, axisNumber(tick)),
      ]),
      draw({ left, right, y, band, below }),
      marks.map((mark) => [
        level(mark.value, "mark-line"),
        svg("text", { class: "mark-label", x: right, y: y(mark.value) - 5, "text-anchor": "end" }, mark.label),
      ]),
    );
  }

  const keys = series.map((each, index) => h("span", { class: "key", style: colourOf(each, index) }, each.name));
  const element = h("figure", { class: "chart" }, keys.length > 1 && h("div", { class: "legend" }, keys), picture, readout);
  new ResizeObserver(([{ contentRect }]) => contentRect.width && redraw(contentRect.width)).observe(element);
  return element;
}

/** One slot a label, side by side: their centres, and their labels and read-outs. */
export function slots(plot, { labels, series, show }) {
  const width = (plot.right - plot.left) / labels.length;
  const centre = (index) => plot.left + width * (index + 0.5);
  const longest = Math.max(...labels.map((label) => label.length));
  const every = Math.ceil((longest * 6.5 + 10) / width);
  const reading = (index) => series.map((each) => `${each.name} ${show(each.values[index])}`).join(" · ");
  const overlay = labels.map((label, index) => [
    index % every === 0 && plot.below(centre(index), label),
    plot.band(centre(index) - width / 2, width, `${label}: ${reading(index)}`),
  ]);
  return { width, centre, overlay };
}
