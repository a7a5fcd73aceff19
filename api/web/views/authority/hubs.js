import { mutate, query } from "../../core/api.js";
import { dialogButton } from "../../ui/dialogs.js";
import { card, page } from "../../ui/layout.js";
import { column, table } from "../../ui/tables.js";

export default async function hubsView(view) {
  const { hubs } = await query("{ hubs { code name island settlementNode firstAuctionMonth } }");
  const add = dialogButton("Add a hub", {
    lead: "It brings its products, and joins each grid that has a place for it. A hub cannot be taken away again.",
    fields: [
      { name: "code", label: "Code", required: true, hint: "2 to 8 capital letters and digits." },
      { name: "name", label: "Name", required: true },
      { name: "island", label: "Island", options: [["NORTH", "North"], ["SOUTH", "South"]] },
      { name: "settlementNode", label: "Settlement node", required: true, hint: "Such as STK2201." },
      { name: "firstAuctionMonth", label: "In auctions from", type: "month", required: true },
    ],
    submit: "Add",
    success: "Added.",
    action: (values) => mutate("addHub", values),
    done: view.refresh,
  });
  const columns = [column.text("Code", "code"), column.text("Name", "name"), column.words("Island", "island"), column.text("Settlement node", "settlementNode"), column.month("In auctions from", "firstAuctionMonth")];
  return page({ title: "Hubs", lead: "Approving a ballot adds its hubs. One that was approved another way is added here.", actions: add }, card({}, table({ label: "Hubs", rows: hubs, columns })));
}
