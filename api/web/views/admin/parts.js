import { allNodes, query } from "../../core/api.js";
import { words } from "../../core/format.js";
import { PAGE } from "../../ui/tables.js";

export const APPLICATION_CHANGES = "subscription ($after: String) { applicationStatus(after: $after) { cursor } }";

const COMPANIES = `query ($first: Int!, $after: String) { participants(first: $first, after: $after) { ${PAGE} nodes { code name } } }`;

export const rolesInWords = ({ roles }) => roles.map(words).join(", ");

export async function companyOptions() {
  const companies = await allNodes(async (range) => (await query(COMPANIES, range)).participants);
  return companies.map(({ code, name }) => [code, name]);
}
