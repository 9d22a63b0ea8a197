"""Runs checks in other processes, so that one that hangs or crashes can be stopped."""
