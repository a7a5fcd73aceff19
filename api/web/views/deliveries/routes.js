const grid = ["grid-owner", "operator", "authority"];
const pricing = ["pricing-manager", "operator", "authority", "clearing-manager"];

export default {
  title: "Deliveries",
  routes: [
    { path: "/deliveries/models", label: "Network models", scopes: grid, load: () => import("./models.js") },
    { path: "/deliveries/outages", label: "Planned outages", scopes: grid, load: () => import("./outages.js") },
    { path: "/deliveries/patterns", label: "Normal grid", scopes: grid, load: () => import("./patterns.js") },
    { path: "/deliveries/cases", label: "Cases and rentals", scopes: pricing, load: () => import("./cases.js") },
    { path: "/deliveries/cases/:period", scopes: pricing, load: () => import("./cases-month.js") },
    { path: "/deliveries/prices", label: "Final prices", scopes: pricing, load: () => import("./prices.js") },
  ],
};
