import { mutate, query } from "../../core/api.js";
import { count } from "../../core/format.js";
import { dialogButton } from "../../ui/dialogs.js";
import { column, PAGE, pagedTable } from "../../ui/tables.js";

const IMPORTS = `query ($first: Int!, $after: String) {
  registerImports(first: $first, after: $after) { ${PAGE} nodes { id fileName ftrs importedAt importedBy reversedAt } }
}`;

/** Past imports, each of which can be reversed until one of its FTRs is traded or settled. */
export function importList() {
  /** @param {{ id: string, fileName: string, ftrs: number, reversedAt: string | null }} past */
  const reverse = ({ id, fileName, ftrs, reversedAt }) =>
    !reversedAt &&
    dialogButton("Reverse", {
      lead: `This removes the ${count(ftrs, "FTR")} of ${fileName} from the register, unless one has been traded or settled.`,
      fields: [{ name: "reason", label: "Reason (published)", required: true, wide: true }],
      kind: "danger",
      /** @param {{ reason: string }} values */
      action: (values) => mutate("reverseRegisterImport", { id, ...values }),
      success: "Reversed.",
      done: () => list.refresh(),
    });
  /** @type {{ refresh: () => void }} */
  const list = pagedTable({
    label: "Past imports",
    none: "Nothing has been imported.",
    fetchPage: async (/** @type {object} */ range) => (await query(IMPORTS, range)).registerImports,
    columns: [
      column.prose("File", "fileName"),
      column.count("FTRs", "ftrs"),
      column.time("Imported", "importedAt"),
      column.prose("By", "importedBy"),
      column.time("Reversed", "reversedAt"),
      column.actions(reverse),
    ],
  });
  return list;
}
