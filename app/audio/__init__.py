"""Voices, analysis and the process that plays them. No Qt."""
