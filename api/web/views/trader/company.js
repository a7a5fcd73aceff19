import { words } from "../../core/format.js";
import { can, session } from "../../core/session.js";
import { page, statusBadge } from "../../ui/layout.js";
import { region } from "../../ui/states.js";
import { clientsCard, usersCard } from "../account/access.js";
import { ACCESS_CHANGES, accessHistoryCard, unapprovedWarning } from "../account/company-checks.js";
import { secondFactorRuleCard } from "../account/second-factor.js";
import { ownCertificateWarning } from "../admin/certificates.js";

export default async function company(view) {
  const { name, code, roles, status } = session.viewer.participant;
  const scopes = ["BIDDER", "NON_BIDDER"];
  const [warning, history] = [region(unapprovedWarning), region(accessHistoryCard)];
  view.follow(ACCESS_CHANGES, {}, () => [warning, history].forEach((part) => part.refresh()));
  return page(
    { title: name, status: statusBadge(status), lead: `Code ${code}. Roles: ${roles.map(words).join(", ")}. A non-bidder sees all that a bidder does, but changes nothing.` },
    await ownCertificateWarning(),
    warning,
    usersCard({ scopes }),
    clientsCard({ scopes }),
    secondFactorRuleCard("the company's users", can("bidder")),
    history,
  );
}
