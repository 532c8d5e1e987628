"""Mutations of files that we built, fed to every parser. Only a WavebankError may come out."""
