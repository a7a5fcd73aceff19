// Who is signed in. Tokens belong to one tab and its copies, and go when they close.

import * as oauth from "./oauth.js";
import { renewInTurn } from "./renewals.js";

const stored = (key) => JSON.parse(sessionStorage.getItem(key));
const store = (key, value) => sessionStorage.setItem(key, JSON.stringify(value));

/** Sends "change" when another person, or nobody, is signed in. */
export const session = Object.assign(new EventTarget(), { viewer: null });

let tokens = stored("tokens");
let renewal = null;

export const hasTokens = () => tokens !== null;

/** Whether the viewer holds any of these scopes. */
export function can(...scopes) {
  return scopes.some((scope) => scope === "public" || session.viewer?.scopes.includes(scope));
}

export async function accessToken() {
  if (tokens && (renewal || Date.now() >= tokens.renewAt)) await renew();
  return tokens?.access ?? null;
}

/** A refresh token works once, so callers at the same moment share one renewal. */
export function renew() {
  const old = tokens;
  if (!old) return Promise.resolve();
  renewal ??= renewInTurn(old, oauth.renewTokens)
    .then(
      (fresh) => tokens === old && keep(fresh),
      (error) => {
        if (error.code !== "UNAUTHENTICATED") throw error;
        if (tokens !== old) return;
        keep(null);
        session.dispatchEvent(new CustomEvent("change", { detail: { expired: true } }));
      },
    )
    .finally(() => (renewal = null));
  return renewal;
}

export async function signIn() {
  const begun = await oauth.beginAuthorization();
  const returnTo = location.pathname === "/signed-in" ? "/" : location.pathname + location.search;
  store("authorization", { ...begun, returnTo });
  location.assign(begun.address);
}

/** Take the code that the sign-in form sent back, and return to where the user was. */
export async function completeSignIn() {
  const [begun, returnedTo] = [stored("authorization"), location.href];
  sessionStorage.removeItem("authorization");
  history.replaceState(null, "", begun?.returnTo ?? "/");
  keep(await oauth.finishAuthorization(begun, returnedTo));
}

export async function signInToSandbox(role) {
  // The old tokens are not revoked, because a copy of this tab may still be playing that role.
  keep(await oauth.sandboxTokens(role));
  store("sandboxRole", role);
  session.dispatchEvent(new CustomEvent("change"));
}

export const sandboxRole = () => (tokens ? stored("sandboxRole") : null);

export async function signOut() {
  await replaceTokens(null);
  // Unsent bids are kept here too, and must not wait for the next person.
  sessionStorage.clear();
  session.dispatchEvent(new CustomEvent("change"));
}

async function replaceTokens(fresh) {
  const old = tokens;
  keep(fresh);
  // Signing out must work with no connection; the forgotten token then runs out by itself.
  if (old) await oauth.revokeTokens(old).catch(() => {});
}

function keep(fresh) {
  tokens = fresh;
  store("tokens", fresh);
}
