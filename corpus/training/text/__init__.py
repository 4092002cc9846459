"""Training the text model, which reads the words of a page."""
