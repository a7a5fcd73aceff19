import { fill, h, refill } from "../core/dom.js";
import { fullTime } from "../core/format.js";
import { market, now } from "../core/market.js";
import { navigate } from "../core/router.js";
import { session, signOut } from "../core/session.js";
import { button } from "../ui/buttons.js";
import { row } from "../ui/layout.js";

export function topBar(menu, signIn) {
  const clock = h("span", { class: "market-time", title: "The market's time" }, fullTime(now()));
  market.addEventListener("tick", () => fill(clock, fullTime(now())));

  const account = row(accountControls(session.viewer, signIn));
  market.addEventListener("synced", () => refill(account, accountControls(session.viewer, signIn)));

  const setMenu = (open) => {
    menu.classList.toggle("open", open);
    toggle.setAttribute("aria-expanded", open);
  };
  const toggle = button("Menu", () => setMenu(!menu.classList.contains("open")), { kind: "menu-button", "aria-controls": menu.id, "aria-expanded": "false" });
  menu.addEventListener("click", ({ target }) => target.closest("a") && setMenu(false));

  const brand = h("a", { class: "brand", href: "/" }, h("img", { src: "/static/icon.svg", alt: "", width: 26, height: 26 }), "FTR Market");
  return h("header", { class: "top-bar" }, brand, clock, account, toggle);
}

function accountControls(viewer, signIn) {
  if (!viewer) return button("Sign in", signIn);
  const leave = async () => {
    await navigate("/");
    await signOut();
  };
  return [h("a", { class: "who", href: "/account" }, viewer.participant?.name ?? viewer.name), button("Sign out", leave, { kind: "quiet" })];
}
