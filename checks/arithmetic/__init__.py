"""Numbers and vectors, exact and in floating point, and the way from floats to fractions."""
