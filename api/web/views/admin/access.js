import { filters } from "../../ui/forms.js";
import { page } from "../../ui/layout.js";
import { clientsCard, usersCard } from "../account/access.js";
import { secondFactorRuleCard } from "../account/second-factor.js";
import { waitingChanges } from "../approvals/parts.js";
import { companyOptions } from "./parts.js";

const SCOPES = ["BIDDER", "NON_BIDDER", "OPERATOR", "ADMIN", "AUTHORITY", "CLEARING_MANAGER", "GRID_OWNER", "PRICING_MANAGER"];

export default async function access(view) {
  const companies = await companyOptions();
  const participant = companies.find(([code]) => code === view.query.participant)?.[0];
  const company = { name: "participant", label: "Company", value: participant, options: [["", "None"], ...companies], hint: "For a bidder or non-bidder only." };
  const cards = { scopes: SCOPES, fields: [company], participant };
  return page(
    { title: "Users and clients", actions: filters(view, [{ name: "participant", label: "Company", options: [["", "Everyone"], ...companies] }]) },
    waitingChanges(),
    usersCard(cards),
    clientsCard(cards),
    secondFactorRuleCard("the market's staff", true),
  );
}
