"""The ways in which a medium's logical bytes are stored in files."""
