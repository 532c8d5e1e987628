"""SoundFont 2: presets and their audio in one file."""
