"""Brings zones as near as another program's envelopes and filters allow, and hears what still differs."""
