import { mutate, query } from "../../core/api.js";
import { count, date, dollars, month } from "../../core/format.js";
import { can } from "../../core/session.js";
import { button } from "../../ui/buttons.js";
import { dialog, dialogButton } from "../../ui/dialogs.js";
import { filters } from "../../ui/forms.js";
import { badge, card, figures, note, page } from "../../ui/layout.js";
import { queryTable } from "../../ui/lists.js";
import { column, PAGE } from "../../ui/tables.js";
import { toast } from "../../ui/toasts.js";
import { chooseFigures, figuresTabs } from "./parts.js";

const LIMITS = `query ($auction: String, $first: Int!, $after: String) {
  list: tradingLimits(auction: $auction, first: $first, after: $after) { ${PAGE} nodes { participant name participantName tradingLimit inBreach deliveredAt } }
}`;
const MONTH_TO_DATE = "query ($participant: String) { value: monthToDate(participant: $participant) { period pricedThrough hedgeValue costToDate netToDate } }";

/** With a `limit` it changes that one, and otherwise it adds a company to the list. */
function limitButton(label, done, limit) {
  const fields = [
    !limit && { name: "limits.0.participant", label: "Participant code", required: true, hint: "It need not have applied yet." },
    { name: "limits.0.name", label: "Name (optional)", value: limit?.name },
    { name: "limits.0.tradingLimit", label: "Trading limit", unit: "$", type: "decimal", required: true, value: limit?.tradingLimit },
    { name: "limits.0.inBreach", label: "In breach, so that it can neither bid nor take an assignment", type: "checkbox", value: limit?.inBreach },
  ];
  return dialogButton(label, {
    title: limit ? `Limit of ${limit.participant}` : label, fields, submit: "Deliver", success: "Delivered.", done,
    action: ({ limits }) => mutate("deliverTradingLimits", { limits: [{ participant: limit?.participant, ...limits[0] }] }),
  });
}

async function showMonthToDate({ participant, participantName }) {
  const { value } = await query(MONTH_TO_DATE, { participant });
  dialog(
    { title: `${participantName} in ${month(value.period)}` },
    figures({ label: "Hedge values", value: dollars(value.hedgeValue) }, { label: "Cost to date", value: dollars(value.costToDate) }, { label: "Net", value: dollars(value.netToDate), tone: "info" }),
    note(value.pricedThrough ? `Provisional, on prices to ${date(value.pricedThrough)}. Interim prices count, and nothing is scaled.` : "No prices have come for this month."),
  );
}

export default async function limits(view) {
  const { auction, field } = await chooseFigures(view);
  const delivers = can("clearing-manager") && !auction;
  const list = queryTable({
    label: "Trading limits",
    document: LIMITS,
    variables: { auction },
    none: "No limits have been delivered, so nobody can bid.",
    tone: ({ inBreach }) => inBreach && "bad",
    columns: [
      column.text("Code", "participant"),
      column.text("Company", (limit) => [limit.participantName ?? limit.name, !limit.participantName && [" ", badge("Not registered")]]),
      column.dollars("Trading limit", "tradingLimit"),
      column.text("Standing", ({ inBreach }) => (inBreach ? badge("In breach", "bad") : badge("Good", "good"))),
      column.time("Delivered", "deliveredAt"),
      column.actions((limit) => [limit.participantName && button("Month to date", () => showMonthToDate(limit)), delivers && limitButton("Change", list.refresh, limit)]),
    ],
  });
  const upload = dialogButton("Deliver a file", {
    fields: [
      { name: "file", label: "File", type: "file", required: true, hint: "CSV or Excel, with participant, trading limit, in breach and, if you like, name." },
      { name: "wholeList", label: "It is the whole list: remove the companies that it does not name", type: "checkbox" },
    ],
    submit: "Deliver",
    action: (values) => mutate("deliverTradingLimits", values, "delivered"),
    done: ({ delivered }) => {
      toast(`${count(delivered, "limit")} delivered.`);
      return list.refresh();
    },
  }, { kind: "primary" });
  return page(
    { title: "Limits and margins", lead: "An auction keeps the figures that its window opened with.", actions: delivers && [limitButton("Add a company", list.refresh), upload] },
    figuresTabs(),
    filters(view, [field]),
    card({}, list),
  );
}
