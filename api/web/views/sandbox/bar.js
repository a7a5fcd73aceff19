import { fill, h } from "../../core/dom.js";
import { dateTime } from "../../core/format.js";
import { market, now } from "../../core/market.js";
import { navigate } from "../../core/router.js";
import { sandboxRole, session, signIn, signInToSandbox, signOut } from "../../core/session.js";
import { button } from "../../ui/buttons.js";
import { dialog, formDialog } from "../../ui/dialogs.js";
import { select } from "../../ui/fields.js";
import { note, row } from "../../ui/layout.js";
import { column, table } from "../../ui/tables.js";
import { toastError } from "../../ui/toasts.js";
import { moveClock, ROLES } from "./controls.js";
import { guide } from "./guide.js";

const ahead = () => market.upcoming.filter((entry) => Date.parse(entry.at) > now());

/** Gives `{ bar, guide, signIn }`. `landing()` gives the address to go on to once the role has changed, if any. */
export function sandboxBar(landing) {
  async function become(name) {
    role.setAttribute("aria-busy", true);
    try {
      await (name ? signInToSandbox(name) : signOut());
      const address = await landing();
      if (address) await navigate(address);
    } catch (error) {
      toastError(error);
      update();
    }
    role.removeAttribute("aria-busy");
  }
  const options = [["", "View as the public"], ...ROLES.map(([role, name]) => [role, `View as ${name}`])];
  const role = select(options, "", { "aria-label": "Sandbox role", onchange: () => become(role.value) });
  const next = h("span", { class: "sandbox-next" });
  const skip = button("Skip to next event", () => moveClock(ahead()[0].at));

  function update() {
    const [entry] = ahead();
    // Someone who signed in with a password has none of the sandbox's roles.
    role.value = sandboxRole() ?? (session.viewer ? "own" : "");
    next.title = entry ? `${entry.description}: ${dateTime(entry.at)}` : "Nothing is timetabled.";
    fill(next, next.title);
    skip.disabled = !entry;
  }
  market.addEventListener("synced", update);
  update();

  const about = h("span", { class: "sandbox-about" }, h("strong", market.isRehearsal ? "Rehearsal" : "Sandbox"), h("span", { class: "muted" }, market.isRehearsal ? "A copy of a real market." : "All data is made up."));
  const help = guide();
  const bar = h("aside", { class: "sandbox-bar", "aria-label": "Sandbox" }, about, role, next, skip, button("Clock…", clockDialog), help.toggle);
  return { bar, guide: help.element, signIn: () => roleDialog(become) };
}

function roleDialog(become) {
  dialog(
    { title: "Sign in to the sandbox" },
    h("div", { class: "roles" }, ROLES.map(([role, name]) => button(name, () => become(role), { kind: role === "bidder" && "primary" }))),
    row(note("Made a user of your own?"), button("Use a password", signIn, { kind: "quiet" })),
  );
}

function clockDialog() {
  const goTo = (entry) =>
    button("Go", async () => {
      await moveClock(entry.at);
      element.close();
    });
  const element = formDialog({
    title: "Move the clock",
    wide: true,
    lead: table({
      label: "Next events",
      rows: ahead(),
      columns: [column.time("When", "at"), column.prose("What", (entry) => entry.description), column.actions(goTo)],
    }),
    fields: [{ name: "to", label: "Or any later time", type: "datetime", value: now(), required: true, hint: "All that falls due on the way is done. The clock never goes back." }],
    action: ({ to }) => moveClock(to),
  });
}
