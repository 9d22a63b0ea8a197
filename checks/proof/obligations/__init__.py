"""What must be shown for a claim to hold at every horizon."""
