"""FTR rentals: the share of the loss and constraint excess that funds the FTR account."""
