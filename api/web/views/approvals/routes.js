const scopes = ["operator", "admin", "authority", "clearing-manager", "pricing-manager"];

export default {
  title: "Two-person policy",
  routes: [{ path: "/approvals", label: "Approvals", scopes, load: () => import("./approvals.js") }],
};
