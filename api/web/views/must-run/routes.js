import { MEMBERS, READERS, takesPart } from "./access.js";

export default {
  title: "Must-run and hubs",
  routes: [
    { path: "/must-run", label: "Must-run auction", load: () => import("./auction.js") },
    { path: "/must-run/bids", label: "Must-run bids", scopes: MEMBERS, when: takesPart("GENERATOR"), load: () => import("./bids.js") },
    { path: "/must-run/rights", label: "Must-run rights", scopes: READERS, when: takesPart("GENERATOR"), load: () => import("./rights.js") },
    { path: "/must-run/billing", label: "Must-run billing", scopes: READERS, when: takesPart("GENERATOR", "PURCHASER"), load: () => import("./billing.js") },
    { path: "/must-run/load", label: "Must-run load", scopes: ["grid-owner", "pricing-manager"], load: () => import("./load.js") },
    { path: "/hub-ballots", label: "Hub ballots", load: () => import("./ballots/list.js") },
    { path: "/hub-ballots/:name", load: () => import("./ballots/ballot.js") },
  ],
};
