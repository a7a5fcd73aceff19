import { h, refill } from "../core/dom.js";
import { router } from "../core/router.js";
import { can, session } from "../core/session.js";
import { themeChoice } from "./theme.js";

/** The views that the viewer may open, by section. */
export function offered(sections) {
  const open = (route) => route.label && can(...(route.scopes ?? ["public"])) && (route.when?.(session.viewer) ?? true);
  return sections
    .map((section) => ({ ...section, routes: section.routes.filter(open) }))
    .filter((section) => section.routes.length);
}

export function navigation(sections) {
  const element = h("nav", { class: "navigation", id: "navigation", "aria-label": "Views" });
  router.addEventListener("navigate", () => {
    const shown = offered(sections);
    const here = `${location.pathname}/`;
    const [current] = shown
      .flatMap((section) => section.routes)
      .filter((route) => here === "//" ? route.path === "/" : [route.path, route.also].some((path) => here.startsWith(`${path}/`)))
      .sort((a, b) => b.path.length - a.path.length);
    const item = (route) => h("li", h("a", { href: route.path, "aria-current": route === current && "page" }, route.label));
    refill(
      element,
      shown.map((section) => h("div", h("h2", section.title), h("ul", section.routes.map(item)))),
      h(
        "div",
        h("h2", "Console"),
        h(
          "ul",
          session.viewer && h("li", h("a", { href: "/account", "aria-current": here === "/account/" && "page" }, "Your account")),
          h("li", h("a", { href: "/graphql", target: "_blank" }, "API explorer")),
        ),
        themeChoice(),
      ),
    );
  });
  return element;
}
