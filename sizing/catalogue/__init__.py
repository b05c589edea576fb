"""Rating tables of tested exchangers, as a manufacturer's data sheet prints them."""
