// One period: a trial settlement and what it lacks, or else what was settled.

import { mutate, query } from "../../core/api.js";
import { count, dateTime, dollars, isMonth, month, number, product } from "../../core/format.js";
import { address } from "../../core/router.js";
import { can } from "../../core/session.js";
import { downloadButton, link } from "../../ui/buttons.js";
import { dialogButton } from "../../ui/dialogs.js";
import { filters } from "../../ui/forms.js";
import { badge, callout, card, figures, page } from "../../ui/layout.js";
import { queryTable, withHint } from "../../ui/lists.js";
import { missing } from "../../ui/states.js";
import { column, PAGE, pagedTable, table } from "../../ui/tables.js";
import { RENTALS_PROGRESS, throttled } from "../deliveries/parts.js";
import { ftrLink } from "../public/register-parts.js";
import { madeUpMonthButton } from "./made-up-month.js";
import { outcomeBadge, PERIODS_SETTLED, scaling } from "./parts.js";
import { resettleButton, revisionTabs, WASH_UP, washUpsCard } from "./wash-ups.js";

const BACK = ["/clearing-manager/settlement", "Settlement"];
const ACCOUNT = `account {
  amount rentalsAmount rentalsAdvised lossAndConstraintExcess wholeExcess acquisitionCosts differencesPaidIn differencesPaidOut
  provisionalHedgeValues scalingFactor revenueAdequate
}`;
const SETTLEMENT = `query ($period: Month!, $revision: Int) {
  settlement(period: $period, revision: $revision) { revision reason settledAt ftrCount netAmount surplus downloadUrl workbookUrl ${ACCOUNT} washUps { ${WASH_UP} } }
  latest: settlement(period: $period) { revision }
}`;
const PREVIEW = `query ($period: Month!) {
  preview: settlementPreview(period: $period) {
    ready blockers { code message } ftrCount ftrsWithoutCost rentalsAdvised lossAndConstraintExcess ${ACCOUNT}
    amounts { participantName ftrPayments differences washUpAmount amount }
  }
  finalPrices(period: $period) { pricesFinal pricesNeeded }
}`;
const STATEMENTS = `query ($period: Month, $first: Int!, $after: String) { list: statements(period: $period, first: $first, after: $after) {
  ${PAGE} nodes { participantName finalHedgeValues acquisitionCosts differencesPaidIn differencesPaidOut washUpAmount netAmount downloadUrl workbookUrl }
} }`;
const PAYMENTS = `query ($period: Month!, $revision: Int, $participant: String, $first: Int!, $after: String) {
  list: ftrPayments(period: $period, revision: $revision, participant: $participant, first: $first, after: $after) {
    ${PAGE} nodes { ftrId participant type source sink mw provisionalHedgeValue finalHedgeValue acquisitionCost amount }
  }
}`;

function accountCard(title, account, ...more) {
  const [advised, excess] = [dollars(account.rentalsAdvised), dollars(account.lossAndConstraintExcess)];
  const basis = account.wholeExcess ? "The whole loss and constraint excess, by policy." : `The lesser of the ${advised} advised and the loss and constraint excess of ${excess}.`;
  const parts = [
    { what: withHint("Rentals", basis), amount: account.rentalsAmount },
    { what: "Acquisition costs", amount: account.acquisitionCosts },
    { what: "Difference payments from assignors", amount: account.differencesPaidIn },
    { what: "Difference payments to assignors", amount: `-${account.differencesPaidOut}` },
  ];
  return card(
    { title },
    figures(
      { label: "FTR account", value: dollars(account.amount) },
      { label: "Hedge values", value: dollars(account.provisionalHedgeValues) },
      { label: "Scaling factor", value: scaling(account), tone: account.revenueAdequate ? "good" : "bad" },
      ...more,
    ),
    table({ label: "What makes up the account", rows: parts, columns: [column.prose("The account is made of", "what"), column.dollars("Amount", "amount", { total: true })] }),
  );
}

function statements(period) {
  const columns = [
    column.text("Company", "participantName"),
    column.dollars("Hedge values", "finalHedgeValues"),
    column.dollars("Acquisition costs", "acquisitionCosts"),
    column.dollars("Differences to it", "differencesPaidOut"),
    column.dollars("Differences from it", "differencesPaidIn"),
    column.dollars("Wash-ups", "washUpAmount"),
    column.dollars("Net to it", "netAmount"),
    column.actions(({ downloadUrl, workbookUrl }) => [downloadButton("CSV", downloadUrl), downloadButton("Excel", workbookUrl)]),
  ];
  return queryTable({ label: "Statements", document: STATEMENTS, variables: { period }, columns, none: "Nobody has anything to pay or be paid." });
}

function amounts(rows) {
  const sums = [["FTR payments", "ftrPayments"], ["Difference payments", "differences"], ["Wash-ups", "washUpAmount"], ["Net to it", "amount"]];
  const columns = [column.text("Company", "participantName"), ...sums.map(([label, field]) => column.dollars(label, field, { total: true }))];
  return table({ label: "Each company's amount", rows, columns });
}

function settled(view, period, settlement, latest) {
  const { revision } = settlement;
  view.follow(PERIODS_SETTLED);
  const payments = queryTable({
    label: "FTR payments", document: PAYMENTS, variables: { period, revision, participant: view.query.holder?.toUpperCase() }, pageSize: 10, none: "There are no such payments.",
    columns: [
      column.text("FTR", ({ ftrId }) => ftrLink(ftrId)),
      column.text("Holder", "participant"),
      column.text("Product", product),
      column.mw("Volume", "mw"),
      column.dollars("Hedge value", "provisionalHedgeValue"),
      column.dollars("After scaling", "finalHedgeValue"),
      column.dollars("Acquisition cost", "acquisitionCost"),
      column.dollars("Net to holder", "amount"),
    ],
  });
  return page(
    {
      title: `Settlement of ${month(period)}`, status: outcomeBadge(settlement.account), back: BACK,
      lead: `${count(settlement.ftrCount, "FTR")} settled on ${dateTime(settlement.settledAt)}. Dollars exclude GST.`,
      actions: [downloadButton("Download CSV", settlement.downloadUrl), downloadButton("Download Excel", settlement.workbookUrl), revision === latest && resettleButton(view, period)],
    },
    revisionTabs(period, revision, latest),
    revision > 1 && washUpsCard(settlement),
    accountCard("The account", settlement.account, { label: "Net to participants", value: dollars(settlement.netAmount) }, { label: "Surplus", value: dollars(settlement.surplus) }),
    card({ title: "Statements", lead: revision > 1 && "As first billed. Each wash-up is on the statement of the month in which it was made." }, statements(period)),
    card({ title: "FTR payments", actions: filters(view, [{ name: "holder", label: "Holder's code", type: "search", placeholder: "Any" }]) }, payments),
  );
}

function actions(period, { ready, blockers, ftrCount, account, lossAndConstraintExcess }, done) {
  return [
    madeUpMonthButton(period, blockers, done),
    can("clearing-manager") && dialogButton("Give the excess", {
      title: `Loss and constraint excess for ${month(period)}`, lead: "It caps the rentals that fund FTRs, and can change until the period is settled.",
      fields: [{ name: "amount", label: "Amount", unit: "$", type: "decimal", required: true, value: lossAndConstraintExcess }],
      submit: "Deliver", success: "Delivered.", done,
      action: (values) => mutate("setLossAndConstraintExcess", { period, ...values }),
    }),
    can("clearing-manager", "operator") && dialogButton("Settle", {
      title: `Settle ${month(period)}`, submit: "Settle", success: "Settled.", done,
      lead: ready && `This fixes the payments on ${count(ftrCount, "FTR")}, with hedge values paid at ${scaling(account)}. Only a wash-up can change them afterwards.`,
      action: () => mutate("settlePeriod", { period }),
    }, { kind: "primary", disabled: !ready }),
  ];
}

async function unsettled(view, period) {
  const { preview, finalPrices } = await query(PREVIEW, { period });
  view.onChange();
  view.follow(PERIODS_SETTLED);
  view.follow(RENTALS_PROGRESS, { period }, throttled(view.refresh));
  const { ready, blockers, account, ftrsWithoutCost } = preview;
  return page(
    { title: `Settlement of ${month(period)}`, status: ready ? badge("Ready", "good") : badge("Not ready", "warn"), back: BACK, actions: actions(period, preview, view.refresh) },
    card({ title: "What it needs" }, figures(
      { label: "Final prices", value: number(finalPrices.pricesFinal), unit: `of ${number(finalPrices.pricesNeeded)}`, hint: link(address`/deliveries/prices?period=${period}`, "See the prices") },
      { label: "Rentals advised", value: dollars(preview.rentalsAdvised), hint: link(address`/deliveries/cases/${period}`, "See the coverage") },
      { label: "Loss and constraint excess", value: dollars(preview.lossAndConstraintExcess), hint: "From the Clearing Manager" },
      { label: "FTRs to settle", value: number(preview.ftrCount) },
    )),
    ftrsWithoutCost > 0 && callout("warn", `${count(ftrsWithoutCost, "imported FTR")} came with no acquisition cost, which counts as $0.00.`),
    !ready && card({ title: "Obstacles" }, pagedTable({ label: "Obstacles", rows: blockers, pageSize: 10, columns: [column.prose("What stops it", "message")] })),
    account && accountCard("The account, if it is settled now", account),
    ready && card({ title: "Each company, if it is settled now" }, amounts(preview.amounts)),
    card({ title: "Statements so far", lead: "Until the period is settled, they hold only difference payments and wash-ups." }, statements(period)),
  );
}

export default async function settlementView(view) {
  const { period } = view.params;
  if (!isMonth(period)) return missing("month", BACK);
  const revision = /^\d{1,6}$/.test(view.query.revision) ? Number(view.query.revision) : null;
  const { settlement, latest } = await query(SETTLEMENT, { period, revision });
  if (!latest) return unsettled(view, period);
  return settlement ? settled(view, period, settlement, latest.revision) : missing("revision", BACK);
}
