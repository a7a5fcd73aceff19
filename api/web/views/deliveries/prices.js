import { mutate, query } from "../../core/api.js";
import { count, date, isMonth, month, number, words } from "../../core/format.js";
import { thisMonth } from "../../core/market.js";
import { can } from "../../core/session.js";
import { downloadButton } from "../../ui/buttons.js";
import { filters } from "../../ui/forms.js";
import { badge, card, meter, note, page } from "../../ui/layout.js";
import { queryTable, withHint } from "../../ui/lists.js";
import { column, PAGE, pagedTable } from "../../ui/tables.js";
import { waitingChanges } from "../approvals/parts.js";
import { toast } from "../../ui/toasts.js";
import { batchButton } from "./parts.js";

const TONES = { MISSING: "neutral", INTERIM: "warn", CONFLICTING: "bad" };
const PRICES = "query ($period: Month!) { finalPrices(period: $period) { complete pricesFinal pricesNeeded gapCount downloadUrl gaps { hub problem message } } }";
const filesDocument = (more) => `query ($period: Month, $first: Int!, $after: String) { list: priceFiles(period: $period, first: $first, after: $after) {
  ${PAGE} nodes { name uploadedAt firstDate lastDate pricesRead pricesAdded pricesReplaced correctionReason ${more} }
} }`;

async function send(file, values) {
  const { periods } = await mutate("uploadFinalPrices", { file, ...values }, "periods { period gaps { problem } }");
  for (const { period, gaps } of periods) {
    if (gaps.some(({ problem }) => problem === "CONFLICTING")) toast(`${month(period)} has conflicting prices. It cannot be settled until a correction says which are right.`, "bad");
  }
}

async function sendHistory(file) {
  const { months } = await mutate("importFinalPrices", { file }, "months { period complete }");
  const gaps = months.filter(({ complete }) => !complete).map(({ period }) => month(period));
  toast(`${file.name}: ${count(months.length, "month")} loaded.${gaps.length ? ` Prices are still missing in ${gaps.join(", ")}.` : ""}`, gaps.length ? "info" : undefined);
}

function coverageCard(period, { complete, pricesFinal, pricesNeeded, gaps, gapCount, downloadUrl }) {
  const columns = [column.text("Hub", "hub"), column.text("Problem", ({ problem }) => badge(words(problem), TONES[problem])), column.prose("Where", "message")];
  return card(
    { title: `Prices for ${month(period)}`, actions: [complete ? badge("Complete", "good") : badge("Incomplete", "warn"), downloadButton("Download CSV", downloadUrl)] },
    meter("Final prices", pricesNeeded, { value: pricesFinal, tone: complete ? "good" : "info" }),
    note(`${number(pricesFinal)} of ${number(pricesNeeded)} hub prices are final and undisputed.`, gapCount > gaps.length && ` The first ${gaps.length} of ${number(gapCount)} gaps are listed.`),
    gaps.length > 0 && pagedTable({ label: "Gaps", rows: gaps, columns, pageSize: 8 }),
  );
}

export default async function prices(view) {
  const period = isMonth(view.query.period) ? view.query.period : thisMonth();
  const downloads = can("operator", "authority", "clearing-manager");
  const files = queryTable({
    label: "Price files",
    document: filesDocument(downloads ? "downloadUrl" : ""),
    variables: { period },
    pageSize: 10,
    none: "No file has prices for this month.",
    columns: [
      column.prose("File", ({ name, correctionReason }) => withHint(name, correctionReason && `Correction: ${correctionReason}`)),
      column.text("Trading dates", ({ firstDate, lastDate }) => [...new Set([firstDate, lastDate])].map((day) => date(day)).join("–")),
      column.count("Prices", "pricesRead"),
      column.count("New", "pricesAdded"),
      column.count("Replaced", "pricesReplaced"),
      column.time("Delivered", "uploadedAt"),
      downloads && column.actions(({ downloadUrl }) => downloadButton("Download", downloadUrl)),
    ],
  });
  const [{ finalPrices }] = await Promise.all([query(PRICES, { period }), files.loaded]);
  const deliver = can("pricing-manager", "operator", "clearing-manager") && batchButton("Deliver prices", {
    hint: "EMI's files as they come, daily or monthly. Keep their names, which mark the interim ones.",
    fields: [{ name: "correctionReason", label: "Reason (for corrections)", wide: true, hint: "With a reason, these replace the prices on record. Without one, a price that differs is a conflict." }],
    send,
    done: view.refresh,
  });
  const history = deliver && batchButton("Load past months", {
    hint: "Final prices of months that have ended: files of any length, or zips of them. Prices on record are never changed.",
    send: sendHistory,
    done: view.refresh,
  });
  return page(
    { title: "Final prices", lead: "Half-hourly prices at the hubs, by which FTRs are settled.", actions: filters(view, [{ name: "period", label: "Period", type: "month", value: period }], [history, deliver]) },
    waitingChanges(),
    coverageCard(period, finalPrices),
    card({ title: "Price files" }, files),
  );
}
