export default {
  title: "Market",
  routes: [
    { path: "/", label: "Overview", load: () => import("./overview.js") },
    { path: "/calendar", label: "Calendar", load: () => import("./calendar.js") },
  ],
};
