// Creating an auction, and changing one.

import { mutate, query } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { wallTime } from "../../core/format.js";
import { navigate } from "../../core/router.js";
import { linkButton } from "../../ui/buttons.js";
import { form } from "../../ui/forms.js";
import { card, page, statusBadge } from "../../ui/layout.js";
import { rowsField } from "../../ui/rows-field.js";
import { missing } from "../../ui/states.js";
import { toast } from "../../ui/toasts.js";
import { AUCTION } from "../public/auction-parts.js";
import { auctionAddress, NOTICE_REASON, showWarnings, WARNINGS, windowFields } from "./auction-actions.js";

const BACK = ["/operator/auctions", "Auctions"];

const periodsField = (items) =>
  rowsField({
    name: "periods", label: "FTR periods", items, add: "Add a period", compact: true,
    hint: "A release factor is the share of free capacity on offer, from 0 to 1. Leave it blank for the routine share.",
    fields: [{ name: "period", label: "Period", type: "month", required: true }, { name: "releaseFactor", label: "Release factor", type: "decimal" }],
  });

async function save(mutation, input) {
  const saved = await mutate(mutation, input, `auction { name } ${WARNINGS}`);
  toast("Saved.");
  showWarnings(saved);
  await navigate(auctionAddress(saved.auction.name));
}

function create() {
  const fields = [
    { name: "name", label: "Name", required: true, maxlength: 40, hint: "Capitals, digits, _ and -." },
    { name: "kind", label: "Kind", options: [["VARIATION", "Variation"], ["PRIMARY", "Primary"]] },
    h("h3", "Bid window"),
    ...windowFields(),
    periodsField([{}]),
  ];
  return page(
    { title: "New auction", back: BACK, lead: "No other auction of its periods may be in progress at the same time." },
    card({}, form({ fields, submit: "Create", action: (values) => save("createAuction", values), buttons: linkButton(BACK[0], "Cancel") })),
  );
}

function edit(auction) {
  const { name, status } = auction;
  const [opens, closes, results] = windowFields(auction);
  const scheduled = status === "SCHEDULED";
  const fields = [scheduled && opens, (scheduled || status === "OPEN") && closes, results, scheduled && periodsField(auction.periods), NOTICE_REASON];
  // A time field drops seconds, so one that was left alone must not be sent back.
  const untouched = ([key, value]) => key.endsWith("At") && wallTime(value) === wallTime(auction[key]);
  const action = (values) => save("updateAuction", { auction: name, ...Object.fromEntries(Object.entries(values).filter((entry) => !untouched(entry))) });
  return page(
    {
      title: `Edit ${name}`, status: statusBadge(status), back: [auctionAddress(name), name],
      lead: !scheduled && "Once a window has opened, only its results time can change, and its close can be put later.",
    },
    card({}, form({ fields, submit: "Save", action, buttons: linkButton(auctionAddress(name), "Cancel") })),
  );
}

export default async function auctionForm({ params }) {
  if (!params.name) return create();
  const { auction } = await query(`query ($name: String!) { auction(name: $name) { ${AUCTION} periods { period releaseFactor } } }`, params);
  return auction ? edit(auction) : missing("auction", BACK);
}
