"""Runs hundreds of instances on a line or in the plane at once, and breeds them to break a claim."""
