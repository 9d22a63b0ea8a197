"""Writes an accepted certificate out for a reader. Nothing here decides a verdict."""
