"""The right-hand side of the window, and the transport under it."""
