// The choices that the rulebooks leave to the operator.

import { mutate, query } from "../../core/api.js";
import { form } from "../../ui/forms.js";
import { card, columns, page } from "../../ui/layout.js";
import { rowsField } from "../../ui/rows-field.js";
import { toast } from "../../ui/toasts.js";

const SETTINGS = "{ clearingPolicy { solver publishAutomatically } assignmentPolicy { cutOff } settlementPolicy { wholeExcess } bidDisclosurePolicy { delayDays } nonBusinessDays }";

function setting(heading, mutation, fields, inputOf = (values) => values) {
  async function action(values) {
    await mutate(mutation, inputOf(values));
    toast("Saved.");
  }
  return card(heading, form({ fields, submit: "Save", kind: null, action }));
}

export default async function settings() {
  const { clearingPolicy, assignmentPolicy, settlementPolicy, bidDisclosurePolicy, nonBusinessDays } = await query(SETTINGS);
  const clearing = setting({ title: "Clearing", lead: "Either optimiser gives the same awards and prices." }, "setClearingPolicy", [
    { name: "solver", label: "Optimiser", value: clearingPolicy.solver, options: [["HIGHS", "HiGHS"], ["GLPK", "GLPK"]] },
    {
      name: "publishAutomatically", label: "Publish each result when it is due", type: "checkbox", value: clearingPolicy.publishAutomatically,
      hint: "Otherwise every result waits for you to review and publish it.",
    },
  ]);
  const assignments = setting({ title: "Assignments", lead: "Waiting proposals that are past a new cut-off lapse." }, "setAssignmentPolicy", [
    {
      name: "cutOff", label: "An FTR can be assigned until", value: assignmentPolicy.cutOff, wide: true,
      options: [["PERIOD_END", "The end of its period"], ["BEFORE_PERIOD", "The last business day before its period"]],
    },
  ]);
  const settlement = setting({ title: "Settlement", lead: "A change applies from the next period to be settled." }, "setSettlementPolicy", [
    {
      name: "wholeExcess", label: "Fund FTRs with the whole loss and constraint excess", type: "checkbox", value: settlementPolicy.wholeExcess,
      hint: "Otherwise they get the advised rentals, up to that excess.",
    },
  ]);
  const disclosure = setting({ title: "Publishing bids", lead: "A change applies to the auctions that open afterwards." }, "setBidDisclosurePolicy", [
    {
      name: "delayDays", label: "Publish bids, with no names, after", unit: "days", type: "integer", value: bidDisclosurePolicy.delayDays,
      hint: "Leave it blank to keep them sealed for good.",
    },
  ]);
  const days = rowsField({
    name: "days", label: "Days that are not business days", items: nonBusinessDays.map((day) => ({ day })), add: "Add a day",
    fields: [{ name: "day", label: "Day", type: "date", required: true }],
  });
  const businessDays = setting(
    { title: "Business days", lead: "Weekends and holidays are known already. Auctions in the calendar keep their times." },
    "setNonBusinessDays",
    [days],
    (values) => ({ days: values.days.map(({ day }) => day) }),
  );
  return page({ title: "Settings", lead: "Each change goes in the audit log." }, columns(clearing, assignments), columns(settlement, businessDays), disclosure);
}
