"""The results that the papers report, measured on generated pages whose geometry is known."""
