"""Accepts or rejects a certificate, in exact arithmetic. It imports no finder."""
