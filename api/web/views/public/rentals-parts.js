import { column } from "../../ui/tables.js";

export const PARTS = { hvdc: "HVDC", acLine: "AC lines", branchConstraint: "Branch constraints", acLoss: "AC losses" };
export const AMOUNTS = `amounts { total ${Object.keys(PARTS).join(" ")} }`;

export const amountColumns = () => Object.entries({ ...PARTS, total: "Total" }).map(([part, label]) => column.dollars(label, (row) => row.amounts[part]));
