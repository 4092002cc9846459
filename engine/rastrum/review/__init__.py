"""`rastrum review`: a local server that asks the questions, and keeps the answers in a hint file."""
