// Taking over another system's register: a trial first, and then the import itself.

import { mutate } from "../../core/api.js";
import { fill } from "../../core/dom.js";
import { count, dollars, month, mw, number } from "../../core/format.js";
import { linkButton } from "../../ui/buttons.js";
import { dialogButton } from "../../ui/dialogs.js";
import { form } from "../../ui/forms.js";
import { callout, card, facts, figures, page, stack } from "../../ui/layout.js";
import { rowsField } from "../../ui/rows-field.js";
import { column, pagedTable, table } from "../../ui/tables.js";
import { importList } from "./import-list.js";

const REPORT = "report { settled auctions clearingPrices ftrs mw acquisitionCost newParticipants missingColumns ignoredColumns warnings uncheckedPeriods oversold { period limit limitMw heldMw excessMw } blanks { column count rows } }";

function reportCard(heading, report) {
  const listed = (names) => names.join(", ") || "None";
  const blanks = [column.text("Column", "column"), column.count("Blank cells", "count"), column.prose("First rows", ({ rows }) => rows.join(", "))];
  const oversold = [column.month("Period", "period"), column.prose("Oversold limit", "limit"), column.mw("Allows", "limitMw"), column.mw("FTRs would use", "heldMw"), column.mw("Oversold by", "excessMw")];
  return card(
    heading,
    figures({ label: "FTRs", value: number(report.ftrs) }, { label: "Volume", value: mw(report.mw), unit: "MW" }, { label: "Acquisition cost", value: dollars(report.acquisitionCost) }),
    report.warnings.map((warning) => callout("warn", warning)),
    report.oversold.length > 0 && pagedTable({ label: "Oversold limits", rows: report.oversold, pageSize: 10, columns: oversold }),
    report.uncheckedPeriods.length > 0 && callout("info", `Not tested for overselling, for want of a usable grid: ${report.uncheckedPeriods.map((period) => month(period)).join(", ")}.`),
    facts({ "Marked as settled": number(report.settled), "Past auctions": `${number(report.auctions)}, with ${count(report.clearingPrices, "clearing price")}`, "New participants": listed(report.newParticipants), "Columns that the file lacks": listed(report.missingColumns), "Columns ignored": listed(report.ignoredColumns) }),
    report.blanks.length > 0 && table({ label: "Blank cells", rows: report.blanks, columns: blanks }),
  );
}

export default function registerImport() {
  const outcome = stack();
  const past = importList();
  async function check({ file, ...options }) {
    fill(outcome);
    const { report } = await mutate("importRegister", { file, ...options, dryRun: true }, REPORT);
    const confirm = dialogButton("Import", {
      title: `Import ${count(report.ftrs, "FTR")}`,
      lead: `The FTRs in ${file.name} enter the public register. Once one is traded or settled, this cannot be undone.`,
      submit: "Import",
      action: () => mutate("importRegister", { file, ...options }, REPORT),
      done(imported) {
        past.refresh();
        fill(outcome, reportCard({ title: "Imported", actions: linkButton("/register", "See the register") }, imported.report));
      },
    }, { kind: "primary" });
    fill(outcome, reportCard({ title: "Ready to import", lead: "Nothing has been saved yet.", actions: confirm }, report));
  }
  const file = { name: "file", label: "Register file", type: "file", required: true, hint: "CSV or Excel, with at least FTR_ID, StartDate, CurrentOwner, HedgeType, Source, Sink and MW." };
  const settledThrough = { name: "settledThrough", label: "Settled through (optional)", type: "month", hint: "The last period that the other market settled. FTRs up to and including it are never paid here." };
  const names = rowsField({ name: "names", label: "Names of new companies (optional)", add: "Name a company", fields: [{ name: "code", label: "Code", required: true }, { name: "name", label: "Name", required: true }] });
  return page(
    { title: "Register import", lead: "Takes over another register's FTRs, all or none. They keep their numbers, and unknown holders become participants." },
    card({}, form({ fields: [file, settledThrough, names], submit: "Check the file", action: check, onEdit: () => fill(outcome) })),
    outcome,
    card({ title: "Past imports" }, past),
  );
}
