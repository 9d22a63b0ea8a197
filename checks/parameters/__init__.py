"""Finds values of the parameters that meet the assumptions."""
