"""Solves semidefinite programs. It knows nothing of specs."""
