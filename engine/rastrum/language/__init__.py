"""Grammar text to a checked, compiled program."""
