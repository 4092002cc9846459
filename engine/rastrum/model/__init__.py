"""Plain data that passes between rooms."""
