import { h } from "../core/dom.js";
import { session } from "../core/session.js";
import { button } from "./buttons.js";
import { form } from "./forms.js";
import { callout, row, stack } from "./layout.js";
import { toast } from "./toasts.js";

function open(title, wide, content) {
  const element = h("dialog", { class: wide && "wide", "aria-label": title, onclose: () => element.remove() }, stack(h("h2", title), content));
  document.body.append(element);
  element.showModal();
  return element;
}

/** Something to read. */
export function dialog({ title, wide }, ...content) {
  const element = open(title, wide, [content, row(button("Close", () => element.close()))]);
  return element;
}

/**
 * A form in a dialog; with no fields, a confirmation. It stays open while `action` is refused.
 * Then it shows `success`, and calls `done` with what `action` gave. If the change is held for a
 * second person, it says so and calls `held` instead.
 */
export function formDialog({ title, lead, wide, action, success, done, held, ...options }) {
  const element = open(title, wide, [
    lead && (typeof lead === "string" ? h("p", lead) : lead),
    form({
      submit: title,
      ...options,
      buttons: button("Cancel", () => element.close()),
      async action(values) {
        let result;
        try {
          result = await action(values);
        } catch (error) {
          if (error.code !== "AWAITING_APPROVAL") throw error;
          element.close();
          toast(error.message, "warn");
          return held?.();
        }
        element.close();
        if (success) toast(success);
        await done?.(result);
      },
    }),
  ]);
  return element;
}

/** A button that opens a `formDialog`, whose title is the label unless it has its own. */
export function dialogButton(label, options, buttonOptions) {
  return button(label, () => void formDialog({ title: label, ...options }), buttonOptions);
}

/** Values that the market shows only once, from `{ label: text }`. */
export function secretDialog(title, secrets) {
  const copy = (text) => async () => {
    await navigator.clipboard.writeText(text);
    toast("Copied.");
  };
  return dialog(
    { title },
    callout("warn", "Keep this somewhere safe now. It cannot be shown again."),
    Object.entries(secrets).map(([label, text]) =>
      h("div", { class: "field" }, h("strong", label), h("pre", { "aria-label": label }, text), row(button(`Copy ${label.toLowerCase()}`, copy(text)))),
    ),
  );
}

function closeAll() {
  for (const element of document.querySelectorAll("dialog")) element.close();
}

session.addEventListener("change", closeAll);
addEventListener("popstate", closeAll);
