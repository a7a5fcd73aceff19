// Setting up and removing an authenticator, and requiring one of others.

import { mutate, query } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { count } from "../../core/format.js";
import { dialogButton, formDialog, secretDialog } from "../../ui/dialogs.js";
import { card, note, stack } from "../../ui/layout.js";
import { region } from "../../ui/states.js";

const STATE = "{ secondFactor { inUse recoveryCodesLeft required } }";
const CODE = { name: "code", label: "Code", autocomplete: "one-time-code", required: true };

/**
 * On a canvas, because the console's security policy allows no data addresses in images.
 * @param {string} address
 */
async function picture(address) {
  const bytes = Uint8Array.from(atob(address.split(",")[1]), (each) => each.charCodeAt(0));
  const image = await createImageBitmap(new Blob([bytes]));
  const canvas = h("canvas", { width: image.width, height: image.height, role: "img", "aria-label": "The key as a QR code" });
  canvas.getContext("2d").drawImage(image, 0, 0);
  return h("div", canvas);
}

/** @param {() => void} refresh */
function setUpButton(refresh) {
  /** @param {{ key: string, qrCode: string }} begun */
  const confirm = async ({ key, qrCode }) =>
    formDialog({
      title: "Confirm",
      lead: stack(h("p", "Scan this with an authenticator app, or type the key. Then give the six digits that it shows."), await picture(qrCode), h("pre", { "aria-label": "Key" }, key)),
      fields: [CODE],
      /** @param {{ code: string }} values */
      action: (values) => mutate("confirmSecondFactor", values, "recoveryCodes"),
      /** @param {{ recoveryCodes: string[] }} confirmed */
      done({ recoveryCodes }) {
        refresh();
        secretDialog("Each of these signs you in once", { "Recovery codes": recoveryCodes.join("\n") });
      },
    });
  return dialogButton("Set up a second factor", {
    fields: [{ name: "password", label: "Your password", type: "password", autocomplete: "current-password", required: true }],
    submit: "Next",
    /** @param {{ password: string }} values */
    action: (values) => mutate("beginSecondFactor", values, "key qrCode"),
    done: confirm,
  });
}

export function ownSecondFactorCard() {
  const state = region(async () => {
    const { inUse, recoveryCodesLeft, required } = (await query(STATE)).secondFactor;
    if (!inUse) return [note("Your password alone signs you in."), h("div", setUpButton(state.refresh))];
    const remove = {
      lead: `Give your authenticator's code, or a recovery code.${required ? " You then sign in again, and set up another." : ""}`,
      fields: [CODE],
      /** @param {{ code: string }} values */
      action: (values) => mutate("removeSecondFactor", values),
      done: state.refresh,
    };
    return [note(`Signing in asks for a code. You have ${count(recoveryCodesLeft, "recovery code")} left.`), h("div", dialogButton("Remove the second factor", remove))];
  });
  return card({ title: "Second factor" }, state);
}

/**
 * @param {string} whom
 * @param {boolean} mayChange
 */
export function secondFactorRuleCard(whom, mayChange) {
  const state = region(async () => {
    const { required } = (await query(STATE)).secondFactor;
    const change = dialogButton(required ? "Make it optional" : "Require it", {
      lead: required ? "Those who have one keep it." : "Those who have none, even you, are signed out now. They set one up as they sign in.",
      action: () => mutate("requireSecondFactor", { required: !required }),
      done: state.refresh,
    });
    return [note(`It is ${required ? "required of" : "optional for"} ${whom}.`), mayChange && h("div", change)];
  });
  return card({ title: "Second factor" }, state);
}
