"""Runs a method on one instance in floating point, and reads the claim off the run."""
