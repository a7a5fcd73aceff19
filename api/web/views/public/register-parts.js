// How FTRs are listed, in the register and among a company's holdings.

import { path } from "../../core/format.js";
import { address } from "../../core/router.js";
import { link } from "../../ui/buttons.js";
import { badge, statusBadge } from "../../ui/layout.js";
import { column } from "../../ui/tables.js";

export const FTR = "id period type source sink mw price acquisitionCost holder holderName auction status settled acquiredOn";
export const REGISTER_UPDATES = "subscription ($after: String) { registerUpdates(after: $after) { cursor } }";

export const ftrLink = (id) => id && link(address`/register/${id}`, id);
export const ftrBadge = (ftr) => (ftr.settled ? badge("Settled") : statusBadge(ftr.status));

export const ftrColumns = () => [
  column.text("FTR", (ftr) => ftrLink(ftr.id)),
  column.month("Period", "period"),
  column.words("Type", "type"),
  column.text("Path", path),
  column.mw("Volume", "mw"),
  column.price("Price", "price"),
  column.dollars("Acquisition cost", "acquisitionCost"),
  column.text("Status", ftrBadge),
];
