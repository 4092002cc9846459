"""A user's corrections, found on the page and applied."""
