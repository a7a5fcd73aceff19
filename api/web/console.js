// Starts the console: completes a sign-in, puts up the frame, and shows the address's view.

import { filesRead } from "./core/api.js";
import { fill, h } from "./core/dom.js";
import { connect, connection } from "./core/live.js";
import { followMarket, market, syncMarket } from "./core/market.js";
import { mayStay, outlet, startRouter } from "./core/router.js";
import { completeSignIn, session, signIn } from "./core/session.js";
import { navigation, offered } from "./shell/navigation.js";
import { topBar } from "./shell/top-bar.js";
import { fileWarningsBanner, showFileWarnings } from "./ui/file-warnings.js";
import { failure } from "./ui/states.js";
import { toast, toastError, toasts } from "./ui/toasts.js";
import { sections } from "./views/sections.js";

function connectionBanner() {
  const banner = h("div", { class: "connection", role: "alert", hidden: true }, "Connection lost. What you see may be out of date. Reconnecting…");
  for (const type of ["lost", "restored"]) {
    connection.addEventListener(type, () => {
      banner.hidden = !connection.lost;
      document.body.classList.toggle("offline", connection.lost);
      if (!connection.lost) toast("Reconnected, and up to date.");
    });
  }
  return banner;
}

/** After a change of role: the new role's first view, unless this page is one of theirs too. */
async function landing() {
  await syncMarket();
  const [own] = offered(sections);
  const [{ path }] = own.routes;
  return mayStay() && location.pathname.split("/")[1] === path.split("/")[1] ? null : path;
}

function skipLink() {
  const onclick = (event) => {
    event.preventDefault();
    outlet.focus();
  };
  return h("a", { class: "skip", href: "#view", onclick }, "Skip to the page");
}

async function start() {
  if (location.pathname === "/signed-in") await completeSignIn().catch(toastError);
  const menu = navigation(sections);
  await syncMarket();
  const sandbox = market.isSandbox && (await import("./views/sandbox/bar.js")).sandboxBar(landing);
  const bar = topBar(menu, sandbox.signIn ?? signIn);
  fill(document.body, skipLink(), connectionBanner(), sandbox.bar, bar, sandbox.guide, fileWarningsBanner, h("div", { class: "workspace" }, menu, outlet), toasts);
  session.addEventListener("change", ({ detail }) => detail?.expired && toast("Your sign-in has ended. Sign in again to carry on.", "warn"));
  filesRead.addEventListener("read", ({ detail }) => showFileWarnings(detail));
  session.addEventListener("change", () => showFileWarnings([]));
  followMarket();
  connect();
  await startRouter(sections.flatMap((section) => section.routes));
}

start().catch((error) => {
  fill(document.body, h("main", { class: "sign-in" }, h("h1", "FTR Market"), failure(error, () => location.reload())));
});
