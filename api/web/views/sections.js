// Every view, by section, in the order of the navigation. A viewer's own desk comes first.

import account from "./account/routes.js";
import admin from "./admin/routes.js";
import approvals from "./approvals/routes.js";
import authority from "./authority/routes.js";
import clearingManager from "./clearing-manager/routes.js";
import deliveries from "./deliveries/routes.js";
import mustRun from "./must-run/routes.js";
import operator from "./operator/routes.js";
import everyone from "./public/routes.js";
import trader from "./trader/routes.js";

export const sections = [trader, operator, admin, authority, clearingManager, deliveries, approvals, everyone, mustRun, account];
