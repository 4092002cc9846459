"""Labelled tiles, and the network that learns from them."""
