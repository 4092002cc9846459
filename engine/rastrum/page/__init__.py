"""The pure task: a page and a grammar in, a reading out."""
