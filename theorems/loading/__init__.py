"""From a file to a Spec: its keys, declarations, types and index ranges."""
