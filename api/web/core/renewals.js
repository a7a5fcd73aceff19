// A copied tab starts with the same tokens as its original. A refresh token works once, and using it
// twice ends the sign-in. So such tabs take turns to renew, and each leaves the new tokens for the
// others. What it leaves is encrypted with a key that only those tabs hold, and is useless once they
// have closed.

/**
 * @typedef {object} Tokens
 * @property {string} access
 * @property {string} refresh
 * @property {number} renewAt When to renew them, in milliseconds since 1970.
 * @property {string} [secret] What the tabs of one sign-in have in common, after its first renewal.
 * @property {number} [renewals] How many times the sign-in has been renewed.
 */

const CACHE = "renewals";
// Longer than any sign-in lasts.
const KEPT_MS = 24 * 60 * 60 * 1000;

/**
 * The tokens that follow `old`: those that another tab has fetched, or else new ones from `renew`.
 * @param {Tokens} old
 * @param {(tokens: Tokens) => Promise<Tokens>} renew
 * @returns {Promise<Tokens>}
 */
export async function renewInTurn(old, renew) {
  if (!navigator.locks) return renew(old);
  const secret = old.secret ?? (await fingerprint(`secret ${old.refresh}`));
  const name = `/renewals/${await fingerprint(`name ${secret}`)}`;
  const key = await crypto.subtle.importKey("raw", await digest(`key ${secret}`), "AES-GCM", false, ["encrypt", "decrypt"]);
  return navigator.locks.request(name, async () => {
    // A browser that allows no storage must still renew.
    const left = await take(name, key).catch(() => null);
    const latest = left && (left.renewals ?? 0) > (old.renewals ?? 0) ? left : old;
    if (latest !== old && Date.now() < latest.renewAt) return latest;
    const fresh = { ...(await renew(latest)), secret, renewals: (latest.renewals ?? 0) + 1 };
    await leave(name, key, fresh).catch(() => {});
    return fresh;
  });
}

/** @param {string} text */
const digest = (text) => crypto.subtle.digest("SHA-256", new TextEncoder().encode(text));

/** @param {string} text */
async function fingerprint(text) {
  return Array.from(new Uint8Array(await digest(text)), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/**
 * @param {string} name
 * @param {CryptoKey} key
 * @returns {Promise<Tokens | null>}
 */
async function take(name, key) {
  const sealed = await (await caches.match(name, { cacheName: CACHE }))?.arrayBuffer();
  if (!sealed) return null;
  const plain = await crypto.subtle.decrypt({ name: "AES-GCM", iv: sealed.slice(0, 12) }, key, sealed.slice(12));
  return JSON.parse(new TextDecoder().decode(plain));
}

/**
 * The Cache API is used because, unlike localStorage, it shows a write to every tab at once.
 * @param {string} name
 * @param {CryptoKey} key
 * @param {Tokens} tokens
 */
async function leave(name, key, tokens) {
  const iv = crypto.getRandomValues(new Uint8Array(12));
  const sealed = await crypto.subtle.encrypt({ name: "AES-GCM", iv }, key, new TextEncoder().encode(JSON.stringify(tokens)));
  const cache = await caches.open(CACHE);
  await cache.put(name, new Response(new Blob([iv, sealed]), { headers: { "Left-At": String(Date.now()) } }));
  for (const other of await cache.keys()) {
    const leftAt = Number((await cache.match(other))?.headers.get("Left-At"));
    if (Date.now() - leftAt > KEPT_MS) await cache.delete(other);
  }
}
