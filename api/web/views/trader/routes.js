const scopes = ["bidder", "non-bidder"];
const when = (viewer) => viewer.participant.roles.includes("FTR");

export default {
  title: "Trading",
  routes: [
    { path: "/trader", label: "Bidding", scopes, when, load: () => import("./desk.js") },
    { path: "/trader/bid/:name/:period", scopes: ["bidder"], load: () => import("./new-portfolio.js") },
    { path: "/trader/portfolios/:id", scopes, load: () => import("./portfolio.js") },
    { path: "/trader/awards", label: "Awards", scopes, when, load: () => import("./awards.js") },
    { path: "/trader/holdings", label: "Holdings", scopes, when, load: () => import("./holdings.js") },
    { path: "/trader/assignments", label: "Assignments", scopes, when, load: () => import("./assignments.js") },
    { path: "/trader/statements", label: "Statements", scopes, when, load: () => import("./statements.js") },
    { path: "/trader/statements/:period", scopes, load: () => import("./statement.js") },
    { path: "/trader/company", label: "Users and clients", scopes, load: () => import("./company.js") },
  ],
};
