// The authorization code flow with PKCE (RFC 7636), as the public client `console`.

import { reach, Refusal } from "./errors.js";

const CLIENT = { client_id: "console" };
const REDIRECT = { redirect_uri: `${location.origin}/signed-in` };

function base64Url(bytes) {
  const text = btoa(String.fromCharCode(...new Uint8Array(bytes)));
  return text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export const randomText = () => base64Url(crypto.getRandomValues(new Uint8Array(32)));

/** The address to sign in at, and the secrets that its answer is checked against. */
export async function beginAuthorization(extra = {}) {
  if (!crypto.subtle) throw Refusal.of("INSECURE", "Signing in needs HTTPS. Ask the operator for the secure address.");
  const [state, verifier] = [randomText(), randomText()];
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(verifier));
  const query = new URLSearchParams({
    ...CLIENT, ...REDIRECT, ...extra, state,
    response_type: "code", code_challenge: base64Url(digest), code_challenge_method: "S256",
  });
  return { address: `/oauth/authorize?${query}`, state, verifier };
}

export function finishAuthorization(begun, returnedTo) {
  const answer = new URL(returnedTo).searchParams;
  if (!begun || answer.get("state") !== begun.state) {
    throw Refusal.of("UNAUTHENTICATED", "This sign-in was not started in this tab. Sign in again.");
  }
  if (!answer.has("code")) {
    throw Refusal.of("UNAUTHENTICATED", answer.get("error_description") ?? "The sign-in was refused.");
  }
  return requestTokens({ ...REDIRECT, grant_type: "authorization_code", code: answer.get("code"), code_verifier: begun.verifier });
}

/** A sandbox signs a role in with no password, so this needs no visit to the form. */
export async function sandboxTokens(role) {
  const begun = await beginAuthorization({ login_hint: role });
  return finishAuthorization(begun, (await reach(begun.address)).url);
}

export const renewTokens = (tokens) => requestTokens({ grant_type: "refresh_token", refresh_token: tokens.refresh });

export const revokeTokens = (tokens) => post("/oauth/revoke", { token: tokens.refresh ?? tokens.access });

function post(address, fields) {
  return reach(address, { method: "POST", body: new URLSearchParams({ ...CLIENT, ...fields }) });
}

async function requestTokens(fields) {
  const response = await post("/oauth/token", fields);
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) {
    const code = [400, 401].includes(response.status) ? "UNAUTHENTICATED" : "UNAVAILABLE";
    throw Refusal.of(code, answer.error_description ?? "The sign-in did not succeed.");
  }
  const renewAt = Date.now() + answer.expires_in * 1000 * 0.8;
  return { access: answer.access_token, refresh: answer.refresh_token, renewAt };
}
