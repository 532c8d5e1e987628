"""Scripts that make the files which are committed: the demo images and the parameter reference."""
