"""From a folder to the statements and tables of a grammar."""
