import { allNodes, mutate, query } from "../../core/api.js";
import { fill, h } from "../../core/dom.js";
import * as format from "../../core/format.js";
import { now } from "../../core/market.js";
import { can, session } from "../../core/session.js";
import { dialogButton } from "../../ui/dialogs.js";
import { form } from "../../ui/forms.js";
import { callout, card, page, row } from "../../ui/layout.js";
import { region } from "../../ui/states.js";
import { column, pagedTable } from "../../ui/tables.js";
import { addDays, dayColumn, follow, listOf, priceColumn } from "./parts.js";

const GENERATORS = "{ participants(role: GENERATOR, first: 1000) { nodes { code name status } } }";
const TRANSFER = "id transferor transferee tradingDay block mw price amount status";
const RIGHTS_CHANGE = "subscription ($after: String) { mustRunAuthorisationChanges(after: $after) { cursor } }";
const TRANSFERS_CHANGE = "subscription ($after: String) { mustRunTransferChanges(after: $after) { cursor } }";
const ZERO_OFFER = `query ($tradingDay: Date!, $tradingPeriod: Int!, $mw: Decimal!, $generator: String) {
  mustRunZeroOffer(tradingDay: $tradingDay, tradingPeriod: $tradingPeriod, mw: $mw, generator: $generator) { allowed authorisedMw }
}`;

const choices = (generators) => generators.map(({ code, name }) => [code, name]);

export default async function rights(view) {
  const own = session.viewer.participant?.code;
  const generators = (await query(GENERATORS)).participants.nodes;
  const others = generators.filter((each) => each.code !== own && each.status === "ACTIVE");
  const refresh = () => Promise.all([held, transfers, pending].map((part) => part.refresh()));
  const pending = region(async () => {
    const waiting = can("bidder") ? await allNodes(listOf("mustRunTransfers", "status: PENDING", TRANSFER)) : [];
    return waiting.map((transfer) => pendingTransfer(transfer, own, refresh));
  });
  const terms = [dayColumn, column.text("Block", "block"), column.mw("Rights", "mw"), priceColumn("Price", "price"), column.dollars("To pay", "amount")];
  const held = pagedTable({
    label: "Authorisations",
    pageSize: 10,
    fetchPage: listOf("mustRunAuthorisations", "newestFirst: true", "id generator tradingDay block mw price amount transferId"),
    none: "No rights have been awarded yet.",
    columns: [
      !own && column.text("Generator", "generator"),
      ...terms,
      column.text("Acquired by", (each) => (each.transferId ? "Transfer" : "Auction")),
      can("bidder") && column.actions((each) => isTransferable(each) && others.length > 0 && transferButton(each, others, refresh)),
    ],
  });
  const transfers = pagedTable({
    label: "Transfers",
    pageSize: 5,
    fetchPage: listOf("mustRunTransfers", "newestFirst: true", TRANSFER),
    none: "There have been no transfers.",
    columns: [
      column.text("Parties", (each) => `${each.transferor} → ${each.transferee}`),
      ...terms,
      column.status("Status", "status"),
    ],
  });
  follow(view, own ? [RIGHTS_CHANGE, TRANSFERS_CHANGE] : [RIGHTS_CHANGE], refresh);
  return page(
    { title: "Must-run rights", lead: "An authorisation lets a generator offer at a zero price, at any of its plant, throughout one time block." },
    card({ title: "Transfers", lead: "Rights move with the duty to pay for them, once the other generator accepts." }, pending, transfers),
    card({ title: "Authorisations" }, held),
    zeroOfferCard(!own && generators),
  );
}

const isTransferable = ({ tradingDay, block, mw }) => mw > 0 && format.wallTime(now()) < `${tradingDay}T${block.slice(0, 5)}`;

function transferButton({ id, tradingDay, block, mw }, others, done) {
  return dialogButton("Transfer", {
    title: "Propose a transfer",
    lead: `Rights for ${block} on ${format.date(tradingDay)}. The other generator must accept before the block begins.`,
    fields: [
      { name: "transferee", label: "To", options: choices(others) },
      { name: "mw", label: "Quantity", unit: "MW", type: "decimal", value: mw, required: true },
    ],
    action: (values) => mutate("proposeMustRunTransfer", { authorisationId: id, ...values }),
    success: "The transfer is proposed.",
    done,
  });
}

function pendingTransfer({ id, transferor, transferee, tradingDay, block, mw, amount }, own, done) {
  const incoming = transferee === own;
  const accept = {
    title: "Accept the transfer",
    lead: `You take ${format.mw(mw)} MW of rights, and will owe the Clearing Manager ${format.dollars(amount)} for them.`,
    action: () => mutate("acceptMustRunTransfer", { id }),
    success: "The rights are yours.",
    done,
  };
  const verb = incoming ? "Decline" : "Withdraw";
  const cancel = { title: `${verb} the transfer`, lead: "The rights stay where they are.", kind: "danger", action: () => mutate("cancelMustRunTransfer", { id }), done };
  return callout(
    "info",
    h("p", `${incoming ? `${transferor} offers you` : `You offer ${transferee}`} ${format.mw(mw)} MW for ${block} on ${format.date(tradingDay)}.`),
    row(incoming && dialogButton("Accept", accept, { kind: "primary" }), dialogButton(verb, cancel)),
  );
}

function zeroOfferCard(generators) {
  const answer = h("div", { class: "stack", role: "status" });
  const fields = [
    generators && { name: "generator", label: "Generator", options: choices(generators) },
    { name: "tradingDay", label: "Trading day", type: "date", value: addDays(format.wallTime(now()).slice(0, 10), 1), required: true },
    { name: "tradingPeriod", label: "Trading period", type: "integer", value: 1, required: true },
    { name: "mw", label: "Offer at zero", unit: "MW", type: "decimal", required: true },
  ];
  async function action(values) {
    fill(answer);
    const { allowed, authorisedMw } = (await query(ZERO_OFFER, values)).mustRunZeroOffer;
    const verdict = `${values.mw} MW is ${allowed ? "within" : "more than"} the ${format.mw(authorisedMw)} MW authorised.`;
    fill(answer, callout(allowed ? "good" : "bad", `${allowed ? "Allowed" : "Not allowed"}: ${verdict}`));
  }
  return card({ title: "Check an offer" }, form({ fields, submit: "Check", action }), answer);
}
