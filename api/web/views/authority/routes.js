const scopes = ["authority", "operator"];

export default {
  title: "Oversight",
  routes: [
    { path: "/authority", label: "Auctions", scopes: ["authority"], load: () => import("./auctions.js") },
    { path: "/authority/auctions/:name", scopes: ["authority"], load: () => import("../operator/auction.js") },
    { path: "/authority/reports", label: "Monthly reports", scopes, load: () => import("./reports.js") },
    { path: "/authority/reports/:month", scopes, load: () => import("./report.js") },
    { path: "/authority/audit", label: "Audit log", scopes, load: () => import("./audit.js") },
    { path: "/authority/hubs", label: "Hubs", scopes: ["authority"], load: () => import("./hubs.js") },
  ],
};
