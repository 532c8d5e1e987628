"""What the menus and drops do, from the first question to the last report."""
