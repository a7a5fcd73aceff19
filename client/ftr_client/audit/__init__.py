"""`ftr-audit`: proves a market's results from its public log."""
