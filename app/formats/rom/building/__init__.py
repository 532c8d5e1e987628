"""Writing to a ROM: encoding audio, and adding, copying and deleting items."""
