"""Draws functions, sets and starting points that belong to the classes of a spec."""
