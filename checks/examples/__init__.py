"""Instances beside a proof: those that meet its assumptions, and those that break an obligation left open."""
