import { h } from "../../core/dom.js";
import { dateTime } from "../../core/format.js";
import { address } from "../../core/router.js";
import { link } from "../../ui/buttons.js";
import { badge, entries, note } from "../../ui/layout.js";
import { empty } from "../../ui/states.js";

export const NOTICE = "id title special auctionName publishedAt";
export const NEW_NOTICES = "subscription ($after: String) { noticePublished(after: $after) { cursor } }";

/** A notice that was fetched with its `body` is shown whole. Otherwise its title is a link to that. */
export function noticeList(notices) {
  if (!notices.length) return empty("There are no notices.");
  const entry = ({ id, title, body, special, auctionName, publishedAt }) =>
    h(
      "article",
      { class: "stack tight" },
      h("h3", body === undefined ? link(auctionName ? address`/notices?auction=${auctionName}` : "/notices", title) : title, special && [" ", badge("Special", "warn")]),
      note(`Notice ${id}, ${dateTime(publishedAt)}`),
      body && h("p", { class: "prose" }, body),
    );
  return entries(notices.map(entry));
}
