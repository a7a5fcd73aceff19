import { query } from "../../core/api.js";
import { dateTime, words } from "../../core/format.js";
import { signIn } from "../../core/session.js";
import { button } from "../../ui/buttons.js";
import { callout, card, facts, page, row, statusBadge } from "../../ui/layout.js";
import { missing } from "../../ui/states.js";

const APPLICATION = "query ($id: String!) { application(id: $id) { name code roles status reason appliedAt decidedAt } }";

const OUTCOMES = {
  PENDING: () => callout("info", "The operator has your application. Keep this page's address to yourself: the decision appears here."),
  APPROVED: () => callout("good", "Approved. Sign in with the email address and password that you gave.", row(button("Sign in", signIn, { kind: "primary" }))),
  REJECTED: ({ reason }) => callout("bad", `Not approved: ${reason}`),
};

export default async function applicationView(view) {
  const { application } = await query(APPLICATION, view.params);
  if (!application) return missing("application", ["/apply", "Apply"]);
  view.follow("subscription ($id: String, $after: String) { applicationStatus(id: $id, after: $after) { cursor } }", view.params);
  const { name, code, roles, status, appliedAt, decidedAt } = application;
  return page(
    { title: "Your application", status: statusBadge(status) },
    OUTCOMES[status](application),
    card({}, facts({ Company: name, Code: code, Roles: roles.map(words).join(", "), Applied: dateTime(appliedAt), Decided: dateTime(decidedAt) })),
  );
}
