import { query } from "../../core/api.js";
import { dateTime, dollars, isMonth, month, mw, number, path, product, sum } from "../../core/format.js";
import { downloadButton } from "../../ui/buttons.js";
import { badge, card, figures, page } from "../../ui/layout.js";
import { missing } from "../../ui/states.js";
import { column, pagedTable } from "../../ui/tables.js";
import { outcomeBadge } from "../clearing-manager/parts.js";
import { auctionLink } from "../public/auction-parts.js";
import { ftrLink } from "../public/register-parts.js";

const REPORT = `query ($month: Month!, $revision: Int) { report: monthlyReport(month: $month, revision: $revision) { revision madeAt downloadUrl content {
  rentalsAdvised
  auctions { auction status openedAt periodsOffered boughtMw soldMw netRevenue }
  suspensions { auction suspendedAt reason }
  offers { auction period releaseFactor source sink capacityMw }
  awards { auction period participantName ftrsAwarded boughtMw acquisitionCost soldMw saleProceeds }
  assignments { registeredOn ftrId period type source sink assignor assignee mw price difference }
  optionPrices { auction period benOta otaBen }
  register { period participantName ftrCount optionMw obligationMw acquisitionCost }
  settlements { period revenueAdequate scalingFactor rentalsAmount accountAmount provisionalHedgeValues revision }
  washUps { period revision participantName previousAmount revisedAmount amount }
} } }`;

const AUCTION = column.text("Auction", ({ auction }) => auctionLink(auction));
const PERIOD = column.month("Period", "period");
const COMPANY = column.prose("Company", "participantName");

// For each list in a report: its title, what to say if it is empty, and its columns.
const SECTIONS = {
  auctions: ["Auctions", "No auction was held in the month.", [
    AUCTION, column.status("Status", "status"), column.time("Opened", "openedAt"), column.count("Periods", "periodsOffered"),
    column.mw("Bought", "boughtMw"), column.mw("Sold back", "soldMw"), column.dollars("Net revenue", "netRevenue"),
  ]],
  suspensions: ["Suspensions", "No auction was suspended in the month.", [
    AUCTION, column.time("Suspended", "suspendedAt"), column.prose("Reason", "reason"),
  ]],
  offers: ["Quantities on offer", "The report holds no quantities on offer.", [
    AUCTION, PERIOD, column.percent("Release factor", "releaseFactor"), column.text("Path", path), column.mw("Indicative capacity", "capacityMw"),
  ]],
  awards: ["Awards", "Nothing was awarded in the month.", [
    AUCTION, PERIOD, COMPANY, column.count("FTRs", "ftrsAwarded"), column.mw("Bought", "boughtMw"), column.dollars("Cost", "acquisitionCost"),
    column.mw("Sold back", "soldMw"), column.dollars("Proceeds", "saleProceeds"),
  ]],
  assignments: ["Assignments", "No assignment was registered in the month.", [
    column.date("Registered", "registeredOn"), column.text("FTR", ({ ftrId }) => ftrLink(ftrId)), PERIOD, column.text("Product", product), column.text("From", "assignor"),
    column.text("To", "assignee"), column.mw("Volume", "mw"), column.price("Price", "price"), column.dollars("Difference to assignor", "difference"),
  ]],
  optionPrices: ["Option prices of the last three months", "No prices were published in those months.", [
    AUCTION, PERIOD, column.price("BEN → OTA", "benOta"), column.price("OTA → BEN", "otaBen"),
  ]],
  register: ["The register at the month's end", "No FTRs were held.", [
    PERIOD, COMPANY, column.count("FTRs", "ftrCount"), column.mw("Options", "optionMw"), column.mw("Obligations", "obligationMw"), column.dollars("Acquisition cost", "acquisitionCost"),
  ]],
  settlements: ["Revenue adequacy", "No period had been settled.", [
    PERIOD, column.text("Outcome", outcomeBadge), column.percent("Scaling factor", "scalingFactor"), column.dollars("Rentals", "rentalsAmount"),
    column.dollars("Account", "accountAmount"), column.dollars("Hedge values", "provisionalHedgeValues"), column.count("Revision", "revision"),
  ]],
  washUps: ["Wash-ups", "No wash-up was billed in the month.", [
    PERIOD, column.count("Revision", "revision"), COMPANY, column.dollars("Before", "previousAmount"), column.dollars("After", "revisedAmount"), column.dollars("Wash-up to it", "amount"),
  ]],
};

export default async function reportView(view) {
  const back = ["/authority/reports", "Monthly reports"];
  const revision = /^\d{1,6}$/.test(view.query.revision) ? Number(view.query.revision) : null;
  const report = isMonth(view.params.month) && (await query(REPORT, { ...view.params, revision })).report;
  if (!report) return missing("report", back);
  const { content } = report;
  const total = (field) => sum(content.auctions.map((auction) => auction[field]));
  return page(
    {
      title: `Report for ${month(view.params.month)}`, status: badge(`Revision ${report.revision}`), back,
      lead: `As things stood on ${dateTime(report.madeAt)}.`,
      actions: downloadButton("Download Excel", report.downloadUrl),
    },
    card({}, figures(
      { label: "Bought at auction", value: mw(total("boughtMw")), unit: "MW" },
      { label: "Net auction revenue", value: dollars(total("netRevenue")) },
      { label: "Assignments", value: number(content.assignments.length) },
      { label: "Rentals advised", value: dollars(content.rentalsAdvised) },
    )),
    Object.entries(SECTIONS).map(([key, [title, none, columns]]) => card({ title }, pagedTable({ label: title, rows: content[key], none, columns, pageSize: 10 }))),
  );
}
