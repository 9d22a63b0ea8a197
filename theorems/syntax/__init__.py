"""The language as text and as a tree, and the way from each to the other."""
