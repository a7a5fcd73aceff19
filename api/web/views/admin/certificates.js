// A company's investor certificate: its warning, its renewal, and what was waived at registration.

import { mutate, query } from "../../core/api.js";
import { date, words } from "../../core/format.js";
import { downloadButton } from "../../ui/buttons.js";
import { formDialog } from "../../ui/dialogs.js";
import { badge, callout, note, row, stack } from "../../ui/layout.js";

/**
 * @typedef {{ status: string, validUntil: string | null, downloadUrl?: string | null }} Certificate
 * @typedef {{ at: string, requirements: string[], reason: string | null }} Waiver
 */

const DETAILS = `query ($code: String!) { participant(code: $code) {
  certificate { status validUntil downloadUrl } waivers { at requirements reason }
} }`;
const KINDS = [
  ["WHOLESALE_INVESTOR", "Wholesale investor"],
  ["ELIGIBLE_INVESTOR", "Eligible investor"],
];

/** @param {Certificate} certificate */
function inWords({ status, validUntil }) {
  if (status === "MISSING") return "The market holds no investor certificate for this company.";
  const verb = status === "EXPIRED" ? "ran out on" : "is valid until";
  return `This company's investor certificate ${verb} ${date(validUntil)}.`;
}

/** @param {Certificate} certificate */
const toneOf = ({ status }) => (status === "EXPIRED" ? "bad" : "warn");

/** @param {Certificate} certificate */
export function certificateCell(certificate) {
  if (certificate.status === "CURRENT") return date(certificate.validUntil);
  return row(badge(words(certificate.status), toneOf(certificate)), certificate.validUntil && date(certificate.validUntil));
}

/** For a company's own users: a warning if its certificate needs attention. */
export async function ownCertificateWarning() {
  /** @type {{ certificateWarnings: Certificate[] }} */
  const { certificateWarnings } = await query("{ certificateWarnings { status validUntil } }");
  return certificateWarnings.map((each) =>
    callout(toneOf(each), `${inWords(each)} Send the operator a new one, or it may suspend the company.`),
  );
}

/** @param {Waiver} waiver */
function waiverNote({ at, requirements, reason }) {
  const waived = requirements.map(words).join(", ").toLowerCase() || "nothing";
  return note(`It got the FTR role on ${date(at)} without applying for it. Waived: ${waived}. `, reason);
}

/**
 * @param {{ code: string, name: string }} company
 * @param {() => unknown} done
 */
export async function certificateDialog({ code, name }, done) {
  /** @type {{ participant: { certificate: Certificate, waivers: Waiver[] } }} */
  const { participant } = await query(DETAILS, { code });
  const { certificate, waivers } = participant;
  formDialog({
    title: `Certificate of ${name}`,
    lead: stack(
      row(inWords(certificate), certificate.downloadUrl && downloadButton("Download", certificate.downloadUrl)),
      waivers.map(waiverNote),
    ),
    fields: [
      { name: "certificate.kind", label: "Kind", options: KINDS },
      { name: "certificate.validUntil", label: "Valid until", type: "date", required: true },
      { name: "certificate.file", label: "New certificate", type: "file", required: true },
    ],
    submit: "Record",
    success: "Recorded.",
    action: (/** @type {object} */ values) => mutate("recordInvestorCertificate", { code, ...values }),
    done,
  });
}
