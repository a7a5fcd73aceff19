import { query } from "../../core/api.js";
import { count } from "../../core/format.js";
import { link } from "../../ui/buttons.js";
import { callout } from "../../ui/layout.js";
import { region } from "../../ui/states.js";

/** For the head of a desk: how many changes wait for a second person. */
export function waitingChanges() {
  return region(async () => {
    const { totalCount } = (await query("{ heldChanges(waiting: true, first: 0) { totalCount } }")).heldChanges;
    return totalCount > 0 && callout("warn", link("/approvals", `Waiting for a second person: ${count(totalCount, "change")}.`));
  });
}
