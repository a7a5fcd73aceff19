// Shows the view that the address names, and gives it what it needs to stay live.

import { button, link } from "../ui/buttons.js";
import { card, page } from "../ui/layout.js";
import { empty, failure, loading } from "../ui/states.js";
import { fill, h, refill } from "./dom.js";
import { connection, subscribe } from "./live.js";
import { market, syncMarket } from "./market.js";
import { can, session, signIn } from "./session.js";

/** Sends "navigate" when the address changes. */
export const router = new EventTarget();
export const outlet = h("main", { id: "view", tabindex: -1 }, loading());

let routes = [];
let latest = null;

/** address`/register/${id}` escapes each value. */
export function address(pieces, ...values) {
  return String.raw({ raw: pieces }, ...values.map(encodeURIComponent));
}

/** This address, with some of its query changed. An empty value removes a parameter. */
export function withQuery(changes) {
  const query = new URLSearchParams(location.search);
  for (const [name, value] of Object.entries(changes)) {
    if (value == null || value === "" || value === false) query.delete(name);
    else query.set(name, value);
  }
  return location.pathname + (query.size ? `?${query}` : "");
}

export function navigate(to, { replace = false } = {}) {
  const samePage = new URL(to, location.href).pathname === location.pathname;
  history[replace ? "replaceState" : "pushState"](null, "", to);
  return show({ arriving: !samePage, waiting: true });
}

export function startRouter(allRoutes) {
  routes = allRoutes;
  addEventListener("popstate", () => show({ waiting: true }));
  document.addEventListener("click", followLink);
  session.addEventListener("change", () => {
    // What the last person could see must go at once, even if the next page is slow.
    fill(outlet, loading());
    show({ waiting: true });
  });
  connection.addEventListener("forbidden", () => show());
  return show();
}

/** Whether the viewer holds a scope that the present address needs. */
export const mayStay = () => can(...(match(location.pathname)?.route.scopes ?? ["public"]));

function followLink(event) {
  const anchor = event.target.closest("a[href]");
  const modified = event.button || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey;
  if (!anchor || modified || event.defaultPrevented || anchor.target || anchor.hasAttribute("download")) return;
  const to = new URL(anchor.getAttribute("href"), location.href);
  if (to.origin !== location.origin || !match(to.pathname)) return;
  event.preventDefault();
  navigate(to.pathname + to.search);
}

function match(pathname) {
  const given = pathname.replace(/(.)\/$/, "$1").split("/");
  for (const route of routes) {
    const wanted = route.path.split("/");
    const fits = (step, index) => step === given[index] || (step.startsWith(":") && given[index]);
    if (wanted.length !== given.length || !wanted.every(fits)) continue;
    const named = wanted.flatMap((step, index) => (step.startsWith(":") ? [[step.slice(1), given[index]]] : []));
    try {
      return { route, params: Object.fromEntries(named.map(([name, text]) => [name, decodeURIComponent(text)])) };
    } catch {
      return null;
    }
  }
  return null;
}

async function show({ arriving = false, waiting = false } = {}) {
  latest?.abort();
  const visit = (latest = new AbortController());
  if (waiting) outlet.setAttribute("aria-busy", true);
  let content;
  try {
    content = await render(visit.signal);
  } catch (error) {
    if (visit.signal.aborted) return;
    content = page({ title: "This page could not be shown" }, card({}, failure(error, show)));
    connection.addEventListener("restored", () => show(), { signal: visit.signal });
  }
  if (visit.signal.aborted) return;
  refill(outlet, content);
  outlet.setAttribute("aria-busy", false);
  document.title = `${outlet.querySelector("h1")?.firstChild.textContent} · FTR Market`;
  router.dispatchEvent(new Event("navigate"));
  if (arriving) {
    scrollTo(0, 0);
    outlet.focus({ preventScroll: true });
  }
}

async function render(signal) {
  const found = match(location.pathname);
  // In this order, because a browser never retries a module that it once failed to fetch.
  const cursor = await syncMarket();
  const module = await found?.route.load();
  if (!found) {
    return page({ title: "No such page" }, card({}, empty("Nothing has this address.", link("/", "Go to the overview"))));
  }
  const { scopes = ["public"] } = found.route;
  if (!can(...scopes)) return notAllowed(scopes);
  return module.default(viewOf(found.params, cursor, signal));
}

function notAllowed(scopes) {
  const needed = `This page needs the scope ${scopes.join(" or ")}.`;
  const hint = market.isSandbox ? " Choose a role in the sandbox bar above." : "";
  return page(
    { title: session.viewer ? "Not for your role" : "Sign in to continue" },
    card({}, empty(needed + hint, !session.viewer && button("Sign in", signIn, { kind: "primary" }))),
  );
}

function viewOf(params, cursor, signal) {
  const query = Object.fromEntries(new URLSearchParams(location.search));
  // A dialog can outlive the page that opened it, so this goes by the address and not the signal.
  const { pathname } = location;
  const refresh = () => (location.pathname === pathname ? show() : undefined);
  const onChange = (handler = refresh) => {
    market.addEventListener("change", () => handler(), { signal });
    // A change may have come while the view was still loading.
    if (market.lastChange > Number(cursor)) setTimeout(() => signal.aborted || handler());
  };
  return {
    params, query, signal, refresh, onChange,
    setQuery: (changes) => navigate(withQuery(changes), { replace: true }),
    follow: (document, variables = {}, onEvent = refresh) =>
      subscribe(document, { after: cursor, ...variables }, onEvent, signal),
  };
}
