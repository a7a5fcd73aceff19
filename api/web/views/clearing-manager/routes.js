const scopes = ["clearing-manager", "operator", "authority"];

export default {
  title: "Clearing",
  routes: [
    { path: "/clearing-manager/feed", label: "Feed", scopes, load: () => import("./feed.js") },
    { path: "/clearing-manager/limits", label: "Limits and margins", also: "/clearing-manager/margins", scopes, load: () => import("./limits.js") },
    { path: "/clearing-manager/margins", scopes, load: () => import("./margins.js") },
    { path: "/clearing-manager/defaults", label: "Defaults", scopes: ["clearing-manager", "operator"], load: () => import("./defaults.js") },
    { path: "/clearing-manager/settlement", label: "Settlement", scopes, load: () => import("./settlements.js") },
    { path: "/clearing-manager/settlement/:period", scopes, load: () => import("./settlement.js") },
  ],
};
