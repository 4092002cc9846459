"""What the rules build: the score, its pitches and rhythms, checks and repairs. It never sees a pixel."""
