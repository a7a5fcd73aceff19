import { mutate } from "../../core/api.js";
import { words } from "../../core/format.js";
import { button } from "../../ui/buttons.js";
import { filters } from "../../ui/forms.js";
import { card, page } from "../../ui/layout.js";
import { enumFilter, queryTable, withHint } from "../../ui/lists.js";
import { column, PAGE } from "../../ui/tables.js";
import { toast } from "../../ui/toasts.js";

const REFRESH_EVERY_MS = 10_000;
const JOBS = `query ($state: JobState, $first: Int!, $after: String) {
  list: jobs(state: $state, first: $first, after: $after) { ${PAGE} nodes { id kind subject state attempts createdAt error } }
}`;

export default function jobs(view) {
  const state = enumFilter(view, "state", "State", ["FAILED", "QUEUED", "RUNNING", "DONE", "CANCELLED"]);
  const retry = ({ id }) =>
    button("Retry", async () => {
      await mutate("retryJob", { id });
      toast("Queued again.");
      await list.refresh();
    });
  const list = queryTable({
    label: "Jobs",
    document: JOBS,
    variables: { state: state.value },
    none: state.value === "FAILED" ? "No job has failed." : "There are no such jobs.",
    tone: (job) => job.state === "FAILED" && "bad",
    columns: [
      column.prose("Job", ({ kind, subject, error }) => withHint(`${words(kind.replace(".", " "))} ${subject}`, error)),
      column.status("State", "state"),
      column.time("Queued", "createdAt"),
      column.count("Attempts", "attempts"),
      column.actions((job) => job.state === "FAILED" && retry(job)),
    ],
  });
  view.onChange(list.refresh);
  // Jobs have no subscription. A refresh would move a keyboard user, so it waits for them.
  const timer = setInterval(() => document.hidden || list.matches(":focus-within") || list.refresh(), REFRESH_EVERY_MS);
  view.signal.addEventListener("abort", () => clearInterval(timer));
  return page({ title: "Jobs", lead: "What the workers do, newest first. A job that was given up can be tried again.", actions: filters(view, [state.field]) }, card({}, list));
}
