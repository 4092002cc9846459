"""What hangs on notes."""
