"""From a spec, a horizon and parameters to a semidefinite program."""
