export default { title: "Operator", routes: [] };
