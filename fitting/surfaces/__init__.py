"""A tested surface as Re, Pr, Nu, j and f, which carry over to other sizes and fluids."""
