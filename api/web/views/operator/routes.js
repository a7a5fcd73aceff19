const scopes = ["operator"];

export default {
  title: "Operator",
  routes: [
    { path: "/operator", label: "Desk", scopes, load: () => import("./desk.js") },
    { path: "/operator/auctions", label: "Auctions", also: "/operator/new-auction", scopes, load: () => import("./calendar.js") },
    { path: "/operator/new-auction", scopes, load: () => import("./auction-form.js") },
    { path: "/operator/auctions/:name", scopes, load: () => import("./auction.js") },
    { path: "/operator/auctions/:name/edit", scopes, load: () => import("./auction-form.js") },
    { path: "/operator/notices", label: "Notices and documents", scopes, load: () => import("./notices.js") },
    { path: "/operator/grid-policy", label: "Grid policy", scopes, load: () => import("./grid-policy.js") },
    { path: "/operator/grid-policy/edit", scopes, load: () => import("./grid-policy-form.js") },
    { path: "/operator/jobs", label: "Jobs", scopes, load: () => import("./jobs.js") },
    { path: "/operator/import", label: "Register import", scopes, load: () => import("./register-import.js") },
    { path: "/operator/settings", label: "Settings", scopes, load: () => import("./settings.js") },
  ],
};
