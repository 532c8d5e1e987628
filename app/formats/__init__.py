"""Bytes to items and back. No Qt, no audio device."""
