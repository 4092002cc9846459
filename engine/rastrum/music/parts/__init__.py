"""Which staff is whose."""
