import { mutate, query } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { count } from "../../core/format.js";
import { thisMonth } from "../../core/market.js";
import { downloadButton, linkButton } from "../../ui/buttons.js";
import { dialogButton } from "../../ui/dialogs.js";
import { callout, card, page, row } from "../../ui/layout.js";
import { toast } from "../../ui/toasts.js";
import { NOTICE_REASON } from "./auction-actions.js";
import { auctionList } from "./auction-list.js";

export default async function calendar(view) {
  const { calendarWarnings } = await query("{ calendarWarnings { message } }");
  const { list, filters } = auctionList(view);
  view.onChange(list.refresh);
  const done = ({ auctions }) => {
    toast(auctions.length ? `${count(auctions.length, "auction")} added or changed.` : "The calendar had all of that already.");
    return view.refresh();
  };
  const generate = dialogButton("Generate a year", {
    lead: "Adds the year's routine primary and variation auctions. Those that exist already, or whose time has passed, are left out.",
    fields: [{ name: "year", label: "Year", type: "integer", required: true, value: Number(thisMonth().slice(0, 4)) + 1 }],
    submit: "Generate",
    action: (values) => mutate("generateCalendar", values, "auctions { name }"),
    done,
  });
  const upload = dialogButton("Upload a calendar", {
    lead: "Creates or changes every auction in the file, all or none. Other auctions stay as they are.",
    fields: [
      row(downloadButton("Download the calendar to edit", "/downloads/calendar.csv")),
      { name: "file", label: "File", type: "file", required: true, hint: "CSV or Excel, with a row for each auction and period." },
      NOTICE_REASON,
    ],
    submit: "Upload",
    action: (values) => mutate("uploadCalendar", values, "auctions { name }"),
    done,
  });
  const actions = [generate, upload, linkButton("/operator/new-auction", "New auction", { kind: "primary" })];
  const warnings = calendarWarnings.length > 0 && callout("warn", calendarWarnings.map(({ message }) => h("p", message)));
  return page({ title: "Auctions", lead: "All times are New Zealand's.", actions }, warnings, filters, card({}, list));
}
