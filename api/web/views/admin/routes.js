const scopes = ["operator", "admin"];

export default {
  title: "Administration",
  routes: [
    { path: "/admin/applications", label: "Applications", scopes, load: () => import("./applications.js") },
    { path: "/admin/applications/:id", scopes, load: () => import("./application.js") },
    { path: "/admin/participants", label: "Companies", scopes, load: () => import("./participants.js") },
    { path: "/admin/access", label: "Users and clients", scopes: ["admin"], load: () => import("./access.js") },
  ],
};
