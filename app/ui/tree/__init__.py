"""The tree of open images: its rows, model, view and search, and drags from it."""
