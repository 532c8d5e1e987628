"""What a user does: export, import, copy, delete, check and search. No Qt."""
