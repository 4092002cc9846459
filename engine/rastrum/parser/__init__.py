"""The image-cursor parser."""
