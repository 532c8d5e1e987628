"""The parts of the window around the tree and the page."""
