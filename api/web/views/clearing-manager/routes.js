export default { title: "Clearing Manager", routes: [] };
