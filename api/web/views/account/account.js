import { mutate } from "../../core/api.js";
import { Refusal } from "../../core/errors.js";
import { words } from "../../core/format.js";
import { sandboxRole, session, signIn, signOut } from "../../core/session.js";
import { form } from "../../ui/forms.js";
import { card, columns, facts, note, page } from "../../ui/layout.js";
import { ownSecondFactorCard } from "./second-factor.js";

function passwordForm() {
  const password = (name, label, autocomplete, hint) => ({ name, label, autocomplete, hint, type: "password", required: true, wide: true });
  return form({
    fields: [
      password("password", "Current password", "current-password"),
      password("newPassword", "New password", "new-password", "Use 12 characters or more."),
      password("again", "Repeat the new password", "new-password"),
    ],
    submit: "Change password",
    async action({ again, ...passwords }) {
      if (again !== passwords.newPassword) throw Refusal.of("INVALID_VALUE", "The two new passwords differ.", "again");
      await mutate("changePassword", passwords);
      await signOut();
      await signIn();
    },
  });
}

export default function account() {
  const { name, email, scopes, participant } = session.viewer;
  return page(
    { title: "Your account" },
    columns(
      card({ title: "Signed in as" }, facts({ Name: name, Email: email, Scopes: scopes.map(words).join(", "), Company: participant?.name ?? false })),
      card(
        { title: "Password", lead: !sandboxRole() && "After a change, you sign in again with the new one." },
        sandboxRole() ? note("The sandbox's ready-made users have no password.") : passwordForm(),
      ),
    ),
    !sandboxRole() && ownSecondFactorCard(),
  );
}
