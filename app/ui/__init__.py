"""The window. It asks what an item has, never which family it belongs to."""
