"""Patches and kits as MIDI system-exclusive messages, which `.syx` files hold end to end."""
