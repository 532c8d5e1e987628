"""The dialogs that jobs ask their questions with."""
