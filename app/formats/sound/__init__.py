"""The neutral instrument and its samples, which belong to no family."""
