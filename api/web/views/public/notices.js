import { query } from "../../core/api.js";
import { filters } from "../../ui/forms.js";
import { card, page } from "../../ui/layout.js";
import { PAGE, paged } from "../../ui/tables.js";
import { NEW_NOTICES, NOTICE, noticeList } from "./notice-parts.js";

const NOTICES = `query ($auction: String, $special: Boolean, $first: Int!, $after: String) {
  notices(auction: $auction, special: $special, first: $first, after: $after) { ${PAGE} nodes { ${NOTICE} body } }
}`;

export default function notices(view) {
  const wanted = { auction: view.query.auction?.toUpperCase(), special: view.query.show === "special" || null };
  const list = paged(async (range) => (await query(NOTICES, { ...wanted, ...range })).notices, noticeList, 10);
  view.follow(NEW_NOTICES, {}, list.refresh);
  return page(
    { title: "Notices" },
    filters(view, [
      { name: "show", label: "Show", options: [["", "Every notice"], ["special", "Special notices"]] },
      { name: "auction", label: "Auction", type: "search", placeholder: "Any" },
    ]),
    card({}, list),
  );
}
