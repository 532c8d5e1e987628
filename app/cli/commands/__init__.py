"""One module for each command: `declare` adds its arguments to a parser, and `run` does its work."""
