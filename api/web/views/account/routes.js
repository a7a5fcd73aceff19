const SIGNED_IN = ["bidder", "non-bidder", "operator", "admin", "authority", "clearing-manager", "grid-owner", "pricing-manager"];

export default {
  title: "Account",
  routes: [{ path: "/account", scopes: SIGNED_IN, load: () => import("./account.js") }],
};
