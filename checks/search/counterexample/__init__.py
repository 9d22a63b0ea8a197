"""Turns a run that breaks the claim into a small witness."""
