"""The benchmark: accuracy and cost on any folder of pages, and in `papers` the results that the papers report."""
