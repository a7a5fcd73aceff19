export default { title: "Administrator", routes: [] };
