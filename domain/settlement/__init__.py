"""Settlement: final prices, hedge values, payments, statements and revenue adequacy."""
