import { words } from "../../core/format.js";
import { session } from "../../core/session.js";
import { page, statusBadge } from "../../ui/layout.js";
import { clientsCard, usersCard } from "../account/access.js";
import { ownCertificateWarning } from "../admin/certificates.js";

export default async function company() {
  const { name, code, roles, status } = session.viewer.participant;
  const scopes = ["BIDDER", "NON_BIDDER"];
  return page(
    { title: name, status: statusBadge(status), lead: `Code ${code}. Roles: ${roles.map(words).join(", ")}. A non-bidder sees all that a bidder does, but changes nothing.` },
    await ownCertificateWarning(),
    usersCard({ scopes }),
    clientsCard({ scopes }),
  );
}
