"""The area that an exchanger needs, fouled, in every regime and through the season."""
