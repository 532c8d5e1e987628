"""The process that owns the sound device, and what passes between it and the window."""
