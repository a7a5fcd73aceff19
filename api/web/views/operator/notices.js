import { mutate } from "../../core/api.js";
import { words } from "../../core/format.js";
import { button, downloadButton } from "../../ui/buttons.js";
import { dialog, dialogButton } from "../../ui/dialogs.js";
import { badge, card, page } from "../../ui/layout.js";
import { queryTable, withHint } from "../../ui/lists.js";
import { column, PAGE } from "../../ui/tables.js";
import { auctionLink } from "../public/auction-parts.js";
import { NEW_NOTICES, NOTICE, noticeList } from "../public/notice-parts.js";

const KINDS = [
  "ALLOCATION_PLAN", "CALENDAR_POLICY", "GRID_POLICY", "INFORMATION_SYSTEM_POLICY", "PARTICIPATION_AGREEMENT", "PRUDENTIAL_POLICY", "REGISTRATION_POLICY",
  "GUIDANCE", "CONSULTATION",
];
const NOTICES = `query ($first: Int!, $after: String) { list: notices(first: $first, after: $after) { ${PAGE} nodes { ${NOTICE} body } } }`;
const DOCUMENTS = `query ($first: Int!, $after: String) {
  list: documents(first: $first, after: $after) { ${PAGE} nodes { kind title edition effectiveFrom publishedAt downloadUrl } }
}`;

const noticeButton = () =>
  dialogButton("Publish a notice", {
    lead: "Everyone sees it at once, and it can never be changed.",
    wide: true,
    fields: [
      { name: "title", label: "Title", required: true, maxlength: 200, wide: true },
      { name: "body", label: "Text", type: "textarea", rows: 8, required: true, maxlength: 20_000, hint: "Plain text, with blank lines between paragraphs." },
      { name: "auction", label: "Auction (optional)", hint: "The name of the one that it is about." },
      { name: "special", label: "A special notice, of a change to what was announced", type: "checkbox" },
    ],
    submit: "Publish",
    success: "Published.",
    action: ({ auction, ...values }) => mutate("publishNotice", { ...values, auction: auction?.toUpperCase() }),
  }, { kind: "primary" });

const documentButton = () =>
  dialogButton("Publish a document", {
    lead: "It goes out with a notice. Earlier versions are kept.",
    fields: [
      { name: "kind", label: "A version of", options: KINDS.map((kind) => [kind, words(kind)]) },
      { name: "title", label: "Title", required: true },
      { name: "edition", label: "Edition (optional)", hint: "By default, its number." },
      { name: "effectiveFrom", label: "In force from", type: "date", hint: "By default, today." },
      { name: "summary", label: "Summary (optional)", type: "textarea", rows: 2 },
      { name: "file", label: "File", type: "file", required: true, hint: "Of any type, up to 20 MB." },
      { name: "proposed", label: "A proposal for consultation, which never takes effect", type: "checkbox" },
    ],
    submit: "Publish",
    success: "Published.",
    action: (values) => mutate("publishDocument", values),
  });

export default function notices(view) {
  const noticeTable = queryTable({
    label: "Notices", document: NOTICES, pageSize: 10, none: "No notice has been published.",
    columns: [
      column.prose("Title", ({ title, special }) => [title, special && [" ", badge("Special", "warn")]]),
      column.time("Published", "publishedAt"),
      column.text("Auction", ({ auctionName }) => auctionLink(auctionName)),
      column.actions((notice) => button("Read", () => void dialog({ title: `Notice ${notice.id}`, wide: true }, noticeList([notice])))),
    ],
  });
  const documents = queryTable({
    label: "Documents", document: DOCUMENTS, pageSize: 10, none: "No document has been published.",
    columns: [
      column.prose("Document", ({ title, kind }) => withHint(title, words(kind))),
      column.text("Edition", ({ edition, effectiveFrom }) => [edition, !effectiveFrom && [" ", badge("Proposed", "warn")]]),
      column.date("Published", "publishedAt"),
      column.date("In force from", "effectiveFrom"),
      column.actions(({ downloadUrl }) => downloadButton("Download", downloadUrl)),
    ],
  });
  // A new document comes with a notice.
  view.follow(NEW_NOTICES, {}, () => [noticeTable, documents].forEach((list) => list.refresh()));
  return page(
    { title: "Notices and documents" },
    card({ title: "Notices", lead: "Auction notices, and those of changes, go out by themselves.", actions: noticeButton() }, noticeTable),
    card({ title: "Documents", lead: "The allocation plan, the policies, the participation agreement, guidance and consultations.", actions: documentButton() }, documents),
  );
}
