"""Rastrum reads scanned music under the control of a grammar."""
