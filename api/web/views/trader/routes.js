export default { title: "Trading", routes: [] };
