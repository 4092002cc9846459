"""What `rastrum grammar` and `rastrum parse` do."""
