import { h } from "../core/dom.js";
import { duration } from "../core/format.js";
import { market, now } from "../core/market.js";

const remaining = (instant) => duration(Date.parse(instant) - now());

/** The time left until an instant, by the market's clock. */
export const countdown = (instant) => h("span", { role: "timer", "data-until": instant }, remaining(instant));

market.addEventListener("tick", () => {
  for (const element of document.querySelectorAll("[data-until]")) {
    element.textContent = remaining(element.dataset.until);
  }
});
