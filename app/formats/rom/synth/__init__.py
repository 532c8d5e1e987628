"""The synthesizers' patches and drum kits that a board carries beside its waves."""
