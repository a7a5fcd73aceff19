// The public log: its key, its latest checkpoint, and how to audit the market with them.

import { mutate, query } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { count } from "../../core/format.js";
import { can } from "../../core/session.js";
import { dialogButton } from "../../ui/dialogs.js";
import { card, note, page } from "../../ui/layout.js";

/**
 * @param {string} label
 * @param {string} text
 */
const block = (label, text) => h("div", { class: "field" }, h("strong", label), h("pre", { "aria-label": label }, text));

/** @param {{ refresh: () => void }} view */
function rotateButton(view) {
  return dialogButton("Change the key", {
    lead: "The old key vouches for the new one, and is then erased. Audits follow the change by themselves.",
    fields: [{ name: "reason", label: "Reason (published)", required: true, wide: true }],
    /** @param {{ reason: string }} values */
    action: (values) => mutate("rotateLogKey", values),
    success: "The log has a new key.",
    done: view.refresh,
  });
}

/** @param {{ refresh: () => void }} view */
export default async function proof(view) {
  const { publicLog } = await query("{ publicLog { key size checkpoint } }");
  const commands = [`ftr-audit auction NAME --url ${location.origin}`, `ftr-audit settlement YYYY-MM --url ${location.origin}`];
  return page(
    {
      title: "Prove a result",
      lead: "The market signs a public log of every result and payment. Anyone can check it, and it shows no bid.",
      actions: can("operator") && rotateButton(view),
    },
    card(
      { title: "Run the audit", lead: "The ftr-audit command comes with the ftr-client package, and shares no code with this server." },
      block("Commands", commands.join("\n")),
      note("It cannot prove how tied bids shared what was left, or that whoever holds the database did not read the bids."),
    ),
    card(
      { title: "The signed log", lead: `It has ${count(publicLog.size, "entry", "entries")}. Keep a checkpoint to show later that nothing before it was changed.` },
      block("Verifier key", publicLog.key),
      block("Latest checkpoint", publicLog.checkpoint),
    ),
  );
}
