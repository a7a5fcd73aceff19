// Queries, mutations and downloads, through the same API that programs use.

import { h } from "./dom.js";
import { reach, Refusal } from "./errors.js";
import { randomText } from "./oauth.js";
import { accessToken, renew } from "./session.js";

const UNCONFIRMED = "unconfirmed";
const IN_DOUBT = ["OFFLINE", "UNAVAILABLE"];

/** Fires "read" when a change has taken a file, with the warnings on it as the `detail`. */
export const filesRead = new EventTarget();

/** The `data` of a query. Any error is thrown as a Refusal. */
export async function query(document, variables = {}, { token } = {}) {
  const response = await send("/graphql", { method: "POST", ...bodyOf(document, variables) }, token);
  const answer = await answerOf(response);
  return answer.data;
}

/** mutate("publishAuction", { auction }, "auction { status }") gives the payload, or throws. */
export async function mutate(name, input = {}, selection = "", options = {}) {
  const inputType = `${name[0].toUpperCase()}${name.slice(1)}Input`;
  const document = `mutation ($input: ${inputType}!) {
    payload: ${name}(input: $input) { ${selection} errors { code message path } fileWarnings { message } }
  }`;
  const variables = { input: { idempotencyKey: keyFor(name, input), ...input } };
  const attempt = () => query(document, variables, options);
  // The first try may have been applied though its answer was lost. The key makes a second safe.
  const { payload } = await attempt()
    .catch((error) => {
      if (error.code !== "OFFLINE") throw error;
      return attempt();
    })
    .catch((error) => {
      if (!IN_DOUBT.includes(error.code)) throw error;
      throw Refusal.of(error.code, "The market did not answer, so this may or may not have been saved. Send it again unchanged: it will not be applied twice.");
    });
  if (payload.errors.length) throw new Refusal(payload.errors);
  sessionStorage.removeItem(UNCONFIRMED);
  if (payload.fileWarnings.length || Object.values(input).some((value) => value instanceof File)) {
    filesRead.dispatchEvent(new CustomEvent("read", { detail: payload.fileWarnings }));
  }
  return payload;
}

/** The last change keeps its key until it succeeds, so that pressing again, even after a reload, acts once. */
function keyFor(name, input) {
  const sent = JSON.stringify([name, input], (_, value) => (value instanceof File ? [value.name, value.size, value.lastModified] : value));
  const last = JSON.parse(sessionStorage.getItem(UNCONFIRMED));
  if (last?.sent === sent) return last.key;
  const key = randomText();
  sessionStorage.removeItem(UNCONFIRMED);
  try {
    if (!/"\w*password":/i.test(sent)) sessionStorage.setItem(UNCONFIRMED, JSON.stringify({ sent, key }));
  } catch {
    // The tab's storage is full, which must not stop a bid.
  }
  return key;
}

/** Every node of a connection. `fetchPage` takes `{ first, after }`. */
export async function allNodes(fetchPage, first = 1000) {
  const nodes = [];
  for (let after = null; ; ) {
    const page = await fetchPage({ first, after });
    nodes.push(...page.nodes);
    if (!page.pageInfo.hasNextPage) return nodes;
    after = page.pageInfo.endCursor;
  }
}

/** Save a file that needs the viewer's token, which a plain link cannot carry. */
export async function download(address) {
  const { pathname, search } = new URL(address, location.origin);
  const response = await send(pathname + search, {});
  if (!response.ok) await answerOf(response);
  const name = /filename\*=UTF-8''(.+)$/.exec(response.headers.get("Content-Disposition"))?.[1];
  save(name ? decodeURIComponent(name) : pathname.split("/").pop(), await response.blob());
}

export function save(name, blob) {
  const link = h("a", { download: name });
  link.href = URL.createObjectURL(blob);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

async function send(address, request, givenToken) {
  const sendWith = (token) =>
    reach(address, { ...request, headers: { ...request.headers, ...(token && { Authorization: `Bearer ${token}` }) } });
  const token = givenToken ?? (await accessToken());
  const response = await sendWith(token);
  if (response.status !== 401 || !token || givenToken) return response;
  if (token === (await accessToken())) await renew();
  return sendWith(await accessToken());
}

async function answerOf(response) {
  const answer = await response.json().catch(() => null);
  if (answer?.errors) throw Refusal.fromGraphQL(answer.errors);
  if (answer && response.ok) return answer;
  throw Refusal.of("UNAVAILABLE", `The market gave no usable answer (HTTP ${response.status}).`);
}

/** JSON, or a multipart request when a File stands where the API takes a FileInput. */
function bodyOf(document, variables) {
  const files = [];
  const withoutFiles = (value, place) => {
    if (value instanceof File) {
      files.push({ file: value, place: `${place}.upload` });
      return { name: value.name, upload: null };
    }
    if (Array.isArray(value)) return value.map((item, index) => withoutFiles(item, `${place}.${index}`));
    if (value?.constructor !== Object) return value;
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withoutFiles(item, `${place}.${key}`)]));
  };
  const operations = JSON.stringify({ query: document, variables: withoutFiles(variables, "variables") });
  if (!files.length) return { body: operations, headers: { "Content-Type": "application/json" } };
  const body = new FormData();
  body.append("operations", operations);
  body.append("map", JSON.stringify({ ...files.map(({ place }) => [place]) }));
  files.forEach(({ file }, index) => body.append(index, file));
  return { body };
}
