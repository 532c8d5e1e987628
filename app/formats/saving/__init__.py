"""Writing images so that a failure or a kill leaves them as they were, or as they should be."""
