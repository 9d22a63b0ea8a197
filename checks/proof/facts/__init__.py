"""Evaluates statements on unknowns, and states the rules that hold between them."""
