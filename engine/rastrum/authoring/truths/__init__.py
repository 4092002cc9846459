"""A score that is known to be right, and a reading held against it."""
