"""The forms and pictures that pages are made of."""
