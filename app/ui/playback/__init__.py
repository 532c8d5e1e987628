"""What the window plays, and the controls that play it."""
