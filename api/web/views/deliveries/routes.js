export default { title: "Deliveries", routes: [] };
