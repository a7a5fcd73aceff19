// Empty, loading and failed, and a part of a page that passes through them by itself.

import { h, refill } from "../core/dom.js";
import { faultsOf } from "../core/errors.js";
import { button } from "./buttons.js";
import { card, page } from "./layout.js";

export const loading = () => h("div", { class: "state loading", role: "status" }, "Loading…");
export const empty = (message, action) => h("div", { class: "state" }, h("p", message), action);

export function failure(error, retry) {
  return h(
    "div",
    { class: "state failed", role: "alert" },
    faultsOf(error).slice(0, 5).map((fault) => h("p", { class: "bad toned" }, fault.message)),
    button("Try again", () => retry()),
  );
}

/** Shows what `load` gives. `.refresh()` loads it again and leaves the rest of the page alone. */
export function region(load) {
  const element = h("div", { class: "stack" }, loading());
  let latest = 0;
  element.refresh = async () => {
    const turn = ++latest;
    let content;
    try {
      content = await load();
    } catch (error) {
      // What does not exist yet is no fault, and trying again would not help.
      content = error.code === "NOT_FOUND" ? empty(error.message) : failure(error, element.refresh);
    }
    if (turn === latest) refill(element, content);
  };
  element.loaded = element.refresh().then(() => element);
  return element;
}

/** The page for an address whose subject does not exist. `back` is `[address, label]`. */
export function missing(what, back) {
  return page({ title: `No such ${what}`, back }, card({}, empty(`There is no ${what} at this address.`)));
}
