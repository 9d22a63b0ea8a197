"""Functions and sets given by formulas, with known constants. They run on floats and on exact reals."""
