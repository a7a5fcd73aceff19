"""New Zealand's market case files, as the Pricing Manager supplies them."""
