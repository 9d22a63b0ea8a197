"""Is the code the method? Runs it on instances, and compares each step with the method lines."""
