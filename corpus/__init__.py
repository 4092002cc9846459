"""Generated pages, training and the benchmark. None of it is in the wheel."""
