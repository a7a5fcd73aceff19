// A portfolio too large for the grid goes to the market as the file that it came in.

import { mutate } from "../../../core/api.js";
import { count } from "../../../core/format.js";
import { address, navigate } from "../../../core/router.js";
import { formDialog } from "../../../ui/dialogs.js";
import { fileWarningList } from "../../../ui/file-warnings.js";
import { note, stack } from "../../../ui/layout.js";
import { coverMeter } from "../cover.js";

/** Without a `file` and its `preview`, it asks for one. */
export function wholeFileDialog({ auction, period, portfolio }, file, preview) {
  const target = portfolio ? { id: portfolio.id, revision: portfolio.revision } : { auction: auction.name, period };
  formDialog({
    title: "Submit a whole file",
    wide: true,
    lead: preview && stack(note(`${file.name} has ${count(preview.trancheCount, "tranche")}, which is too many to edit here.`), fileWarningList(preview.fileWarnings), coverMeter(preview.cover, preview.potentialLiability)),
    fields: [!file && { name: "file", label: "File of bids", type: "file", required: true }],
    submit: "Submit",
    success: "Submitted.",
    action: (values) => mutate(portfolio ? "reviseBidPortfolio" : "uploadBidPortfolio", { ...target, file, ...values, submit: true }),
    done: () => navigate(address`/trader?auction=${auction.name}`),
  });
}
