export default { title: "Authority", routes: [] };
