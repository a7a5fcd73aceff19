import { mutate, query } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { date, dateTime, words } from "../../core/format.js";
import { downloadButton } from "../../ui/buttons.js";
import { dialogButton } from "../../ui/dialogs.js";
import { callout, card, columns, entries, facts, note, page, statusBadge } from "../../ui/layout.js";
import { missing } from "../../ui/states.js";
import { APPLICATION_CHANGES, rolesInWords } from "./parts.js";

const APPLICATION = `query ($id: String!) {
  application(id: $id) {
    id name code roles status reason appliedAt decidedAt contactName email warranties obstacles { message }
    certificate { kind validUntil fileName downloadUrl }
  }
  applicationWarranties(roles: [FTR, GENERATOR, PURCHASER]) { warranty words }
}`;

function decisions({ id, name, code, contactName }, done) {
  return [
    dialogButton("Reject", {
      title: `Reject ${name}`, lead: "The company may apply again.", submit: "Reject", kind: "danger", success: "Rejected.", done,
      fields: [{ name: "reason", label: "Reason", type: "textarea", required: true, hint: "The applicant is told this." }],
      action: (values) => mutate("rejectApplication", { id, ...values }),
    }, { kind: "danger" }),
    // Offered despite obstacles, since another code can remove them.
    dialogButton("Approve", {
      title: `Approve ${name}`, lead: `The company is registered, and ${contactName} can sign in as its first bidder.`, submit: "Approve", success: "Approved.", done,
      fields: [{ name: "code", label: "Participant code", value: code, required: true, wide: true, hint: "Change it if the Clearing Manager lists the company under another." }],
      action: (values) => mutate("approveApplication", { id, ...values }),
    }, { kind: "primary" }),
  ];
}

function standing({ status, obstacles, reason, decidedAt }) {
  if (status === "APPROVED") return callout("good", `Approved on ${dateTime(decidedAt)}.`);
  if (status === "REJECTED") return callout("bad", `Rejected on ${dateTime(decidedAt)}: ${reason}`);
  if (!obstacles.length) return callout("good", "The market's own checks find nothing against it.");
  return callout("bad", h("strong", "It cannot be approved as it stands."), obstacles.map(({ message }) => h("p", message)));
}

function certificateCard({ certificate }) {
  const title = "Investor certificate";
  if (!certificate) return card({ title }, note("None was given. Only a company that trades FTRs needs one."));
  return card(
    { title, actions: downloadButton("Download", certificate.downloadUrl) },
    facts({ Kind: words(certificate.kind), "Valid until": date(certificate.validUntil), File: certificate.fileName }),
    note("The kind and the date are as the applicant gave them. Check them against the file."),
  );
}

export default async function applicationView(view) {
  const { application, applicationWarranties } = await query(APPLICATION, view.params);
  const back = ["/admin/applications", "Applications"];
  if (!application) return missing("application", back);
  view.follow(APPLICATION_CHANGES);
  const { name, code, status, contactName, email, appliedAt, warranties } = application;
  return page(
    { title: name, status: statusBadge(status), back, actions: status === "PENDING" && decisions(application, view.refresh) },
    standing(application),
    columns(
      card({ title: "Applicant" }, facts({ Code: code, Roles: rolesInWords(application), Applied: dateTime(appliedAt), Contact: contactName, Email: email })),
      certificateCard(application),
    ),
    card({ title: "Warranties given" }, entries(applicationWarranties.filter(({ warranty }) => warranties.includes(warranty)).map((each) => each.words))),
  );
}
