"""Making instruments small enough for a machine, at the least cost to their sound."""
