import { mutate, query } from "../../core/api.js";
import * as format from "../../core/format.js";
import { thisMonth } from "../../core/market.js";
import { can, session } from "../../core/session.js";
import { downloadButton } from "../../ui/buttons.js";
import { dialogButton } from "../../ui/dialogs.js";
import { faultList, filters } from "../../ui/forms.js";
import { badge, callout, card, figures, page } from "../../ui/layout.js";
import { column, PAGE, pagedTable, table } from "../../ui/tables.js";
import { dayColumn, follow, STAGES } from "./parts.js";

const BILLING = `query ($month: Month!) { mustRunBilling(billingPeriod: $month) {
  complete waitingFor revenue unsharedRevenue monthlyFee downloadUrl
  generators { generator rightsAmount soldMwh fee total } purchasers { purchaser amount }
} }`;
const CREDITS = `query ($month: Month!, $first: Int!, $after: String) { mustRunBilling(billingPeriod: $month) {
  credits(first: $first, after: $after) { ${PAGE} nodes { purchaser tradingDay tradingPeriod purchasedMwh amount } }
} }`;
const MOST_REASONS = 4;

const mwhColumn = (label, field) => column.mw(label, field, { unit: "MWh" });

export default async function billing(view) {
  const month = view.query.month ?? format.addMonths(thisMonth(), -1);
  const bill = (await query(BILLING, { month })).mustRunBilling;
  follow(view, [STAGES]);
  const roles = session.viewer.participant?.roles;
  const total = !roles;
  return page(
    {
      title: "Must-run billing",
      status: bill.complete ? badge("Ready to invoice", "good") : badge("Incomplete", "warn"),
      lead: "Generators pay for their rights and share the auction's fee. Purchasers receive what the rights sold for.",
      actions: [can("clearing-manager") && deliveryButtons(month, bill, view.refresh), downloadButton("Download", bill.downloadUrl)],
    },
    filters(view, [{ name: "month", label: "Billing period", type: "month", value: month }]),
    !bill.complete && waitingFor(bill.waitingFor),
    card(
      { title: `The whole market in ${format.month(month)}` },
      figures(
        { label: "Auction revenue", value: format.dollars(bill.revenue) },
        { label: "Not yet shared out", value: format.dollars(bill.unsharedRevenue), tone: bill.unsharedRevenue > 0 && "warn" },
        { label: "Monthly fee", value: format.dollars(bill.monthlyFee) },
      ),
    ),
    (roles?.includes("GENERATOR") ?? true) &&
      card(
        { title: "Generators owe" },
        table({
          label: "Generators owe",
          rows: bill.generators,
          none: "Nothing is owed for this month.",
          columns: [
            column.text("Generator", "generator"),
            column.dollars("Rights", "rightsAmount", { total }),
            mwhColumn("Sold", "soldMwh"),
            column.dollars("Fee", "fee", { total: total && bill.monthlyFee !== null }),
            column.dollars("Total", "total", { total: total && bill.monthlyFee !== null }),
          ],
        }),
      ),
    (roles?.includes("PURCHASER") ?? true) && purchaserCards(month, bill.purchasers, total),
  );
}

function waitingFor(reasons) {
  const more = reasons.length - MOST_REASONS;
  const shown = more > 1 ? [...reasons.slice(0, MOST_REASONS), `The download lists ${more} more.`] : reasons;
  return callout("warn", faultList(shown.map((message) => ({ message }))));
}

function purchaserCards(month, rows, total) {
  const purchaser = column.text("Purchaser", "purchaser");
  return [
    card(
      { title: "Purchasers receive" },
      table({ label: "Purchasers receive", rows, none: "No revenue has been shared out for this month.", columns: [purchaser, column.dollars("Amount", "amount", { total })] }),
    ),
    rows.length > 0 &&
      card(
        { title: "By trading period" },
        pagedTable({
          label: "Credits",
          pageSize: 10,
          fetchPage: async (range) => (await query(CREDITS, { month, ...range })).mustRunBilling.credits,
          columns: [dayColumn, column.count("Period", "tradingPeriod"), purchaser, mwhColumn("Purchased", "purchasedMwh"), column.dollars("Amount", "amount")],
        }),
      ),
  ];
}

function deliveryButtons(billingPeriod, bill, done) {
  const delivery = (what, mutation, hint, ...fields) =>
    dialogButton(`Deliver ${what}`, {
      lead: `The reconciled ${what} of ${format.month(billingPeriod)}. They replace any sent before.`,
      fields: [...fields, { name: "file", label: "File", type: "file", required: true, hint }],
      action: (values) => mutate(mutation, { billingPeriod, ...values }),
      success: `The ${what} are saved.`,
      done,
    });
  const fee = { name: "monthlyFee", label: "Monthly fee", unit: "$", type: "decimal", value: bill.monthlyFee, required: true };
  return [
    delivery("purchases", "deliverMustRunPurchases", "Columns: purchaser, date, trading_period, mwh, and optionally node."),
    delivery("sales", "deliverMustRunSales", "Columns: generator, mwh, and optionally date, trading_period and node.", fee),
  ];
}
