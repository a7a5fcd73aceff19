export default { title: "Account", routes: [] };
