"""Many pages on many cores or machines, with nothing lost to a fault."""
