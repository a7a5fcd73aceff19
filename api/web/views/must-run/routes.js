export default { title: "Must-run", routes: [] };
