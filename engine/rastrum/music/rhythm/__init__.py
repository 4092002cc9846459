"""Times, voices and onsets."""
