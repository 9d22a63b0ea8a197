"""From a solution in floating point to a witness in fractions."""
