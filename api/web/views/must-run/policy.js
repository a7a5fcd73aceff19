// The Clearing Manager's controls.

import { mutate } from "../../core/api.js";
import { dialogButton } from "../../ui/dialogs.js";

export function policyButtons(policy, done) {
  const settings = dialogButton("Settings", {
    submit: "Save",
    lead: "New blocks apply to the auctions not yet scheduled. Bids for a block that goes lapse with it.",
    fields: [
      { name: "blocks", label: "Time blocks", value: policy.blocks.join(", "), required: true, wide: true, hint: "From 00:00 to 24:00 in order, with commas between." },
      { name: "bidLimit", label: "Most bids in a block", type: "integer", value: policy.bidLimit, required: true },
    ],
    action: ({ blocks, bidLimit }) => mutate("setMustRunPolicy", { blocks: blocks.split(","), bidLimit }),
    success: "The settings are saved.",
    done,
  });
  const start = {
    lead: "There will be an auction every day.",
    fields: [{ name: "firstTradingDay", label: "First trading day", type: "date", hint: "By default, the earliest possible." }],
    action: (values) => mutate("startMustRunAuctions", values),
    done,
  };
  const stop = {
    lead: "Auctions already scheduled are still held. Every bid for a later day lapses, standing bids included.",
    kind: "danger",
    action: () => mutate("stopMustRunAuctions"),
    done,
  };
  return [settings, policy.running ? dialogButton("Stop auctions", stop, { kind: "danger" }) : dialogButton("Start auctions", start, { kind: "primary" })];
}
