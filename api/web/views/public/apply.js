// The application form. A program does the same with applyToParticipate.

import { mutate, query } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { Refusal } from "../../core/errors.js";
import { address, navigate } from "../../core/router.js";
import { form } from "../../ui/forms.js";
import { card, page } from "../../ui/layout.js";

const ROLES = { FTR: "Bid for and hold FTRs", GENERATOR: "Generate, and bid in the must-run auction", PURCHASER: "Purchase, and share in must-run revenue" };
const WARRANTIES = `{ ${Object.keys(ROLES).map((role) => `${role}: applicationWarranties(roles: [${role}]) { warranty words }`).join(" ")} }`;

const ticked = (boxes) => Object.keys(boxes).filter((name) => boxes[name]);

async function send({ role, warranty, certificate, ...applicant }) {
  const roles = ticked(role);
  if (!roles.length) throw Refusal.of("INVALID_VALUE", "Choose at least one way to take part.", "role", "PURCHASER");
  const input = { ...applicant, roles, warranties: ticked(warranty), certificate: role.FTR ? certificate : null };
  const { application } = await mutate("applyToParticipate", input, "application { id }");
  await navigate(address`/apply/${application.id}`);
}

export default async function apply() {
  const needs = await query(WARRANTIES);
  const terms = new Map(Object.values(needs).flat().map(({ warranty, words }) => [warranty, words]));
  const element = form({
    submit: "Apply",
    action: send,
    fields: [
      h("h2", "Company"),
      { name: "name", label: "Company name", required: true, autocomplete: "organization" },
      { name: "code", label: "Participant code", required: true, hint: "As the Clearing Manager has it." },
      ...Object.entries(ROLES).map(([role, label]) => ({ name: `role.${role}`, label, type: "checkbox", value: role === "FTR" })),
      h("h2", "First user"),
      { name: "contactName", label: "Your name", required: true, autocomplete: "name" },
      { name: "email", label: "Email", type: "email", required: true, autocomplete: "email" },
      { name: "password", label: "Password", type: "password", required: true, autocomplete: "new-password", hint: "12 characters or more. It works once you are approved." },
      h("h2", { id: "certificate" }, "Investor certificate"),
      { name: "certificate.kind", label: "Kind", options: [["WHOLESALE_INVESTOR", "Wholesale investor"], ["ELIGIBLE_INVESTOR", "Eligible investor"]] },
      { name: "certificate.validUntil", label: "Valid until", type: "date", required: true },
      { name: "certificate.file", label: "Certificate", type: "file", required: true },
      h("h2", "Warranties"),
      ...[...terms].map(([warranty, label]) => ({ name: `warranty.${warranty}`, label, type: "checkbox", required: true })),
    ],
  });

  function askOnlyWhatIsNeeded() {
    const roles = Object.keys(ROLES).filter((role) => element.elements[`role.${role}`].checked);
    const ask = (control, needed) => (control.closest(".field").hidden = control.disabled = !needed);
    for (const control of element.querySelectorAll('#certificate, [name^="certificate."]')) ask(control, roles.includes("FTR"));
    for (const warranty of terms.keys()) {
      ask(element.elements[`warranty.${warranty}`], roles.some((role) => needs[role].some((each) => each.warranty === warranty)));
    }
  }
  element.addEventListener("change", askOnlyWhatIsNeeded);
  askOnlyWhatIsNeeded();
  return page({ title: "Apply to take part", lead: "The operator checks each application against the Clearing Manager's list, and decides." }, card({}, element));
}
