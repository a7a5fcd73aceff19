// Subscriptions over one graphql-transport-ws socket. Each remembers its last cursor, so after a
// lost connection it resumes with nothing missed or repeated.

import { accessToken, renew, session } from "./session.js";

const LONGEST_WAIT_MS = 5000;
const PING_EVERY_MS = 10_000;
const FORBIDDEN = 4403;

/** Sends "lost" and "restored". */
export const connection = Object.assign(new EventTarget(), { lost: false });

const subscriptions = new Map();
let [socket, ready, heard, retryTimer, failures, lastId] = [null, false, true, null, 0, 0];

/** The document takes `$after: String` and selects `cursor`. It is followed until `signal` aborts. */
export function subscribe(document, variables, onEvent, signal) {
  if (signal?.aborted) return;
  const subscription = { document, variables: { ...variables }, onEvent };
  const id = String(++lastId);
  subscriptions.set(id, subscription);
  signal?.addEventListener("abort", () => {
    if (subscriptions.delete(id) && ready) send({ id, type: "complete" });
  });
  if (ready) start(id);
}

export async function connect() {
  hangUp();
  let token;
  try {
    token = await accessToken();
  } catch {
    return retry();
  }
  hangUp();
  socket = new WebSocket(`${location.origin.replace("http", "ws")}/graphql`, "graphql-transport-ws");
  socket.onopen = () => send({ type: "connection_init", payload: token ? { Authorization: `Bearer ${token}` } : {} });
  socket.onmessage = ({ data }) => receive(JSON.parse(data));
  socket.onclose = async ({ code }) => {
    ready = false;
    if (code === FORBIDDEN) await renew().catch(() => {});
    retry();
  };
}

function hangUp() {
  clearTimeout(retryTimer);
  if (socket) {
    const old = socket;
    old.onmessage = old.onclose = null;
    // Closing a socket that is still connecting is logged as an error.
    if (old.readyState === WebSocket.CONNECTING) old.onopen = () => old.close();
    else old.close();
  }
  [socket, ready, heard] = [null, false, true];
}

function retry() {
  hangUp();
  setLost(true);
  // Spread out, so that a restarted server is not met by every browser at once.
  const wait = Math.min(LONGEST_WAIT_MS, 250 * 2 ** failures++) * (0.5 + Math.random() / 2);
  retryTimer = setTimeout(connect, wait);
}

function setLost(lost) {
  if (connection.lost === lost) return;
  connection.lost = lost;
  connection.dispatchEvent(new Event(lost ? "lost" : "restored"));
}

function send(message) {
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify(message));
}

function start(id) {
  const { document, variables } = subscriptions.get(id);
  send({ id, type: "subscribe", payload: { query: document, variables } });
}

function receive({ type, id, payload }) {
  heard = true;
  const subscription = subscriptions.get(id);
  if (type === "connection_ack") {
    [ready, failures] = [true, 0];
    for (const each of subscriptions.keys()) start(each);
    setLost(false);
  } else if (type === "ping") {
    send({ type: "pong" });
  } else if (subscription && (type === "error" || payload?.errors)) {
    failed(id, payload.errors ?? payload);
  } else if (subscription && type === "next") {
    const [event] = Object.values(payload.data);
    subscription.variables.after = event.cursor;
    subscription.onEvent(event);
  }
}

function failed(id, errors) {
  const code = errors[0].extensions?.code;
  if (code === "INVALID_REQUEST") {
    subscriptions.delete(id);
    console.error("A subscription was refused:", errors[0].message);
    return;
  }
  // The market's data was replaced, so all that is on the screen is out of date.
  if (code === "INVALID_CURSOR") return location.reload();
  // The token ran out, or the viewer's access changed. A new socket carries the new standing.
  hangUp();
  retryTimer = setTimeout(connect, 1000);
  if (code === "FORBIDDEN") connection.dispatchEvent(new Event("forbidden"));
}

// A dropped network sends no close, so silence after a ping counts as one.
setInterval(() => {
  if (!socket) return;
  if (!heard) return retry();
  heard = false;
  if (ready) send({ type: "ping" });
}, PING_EVERY_MS);

addEventListener("offline", retry);
addEventListener("online", connect);
session.addEventListener("change", connect);
