"""Readers of text, of tables and of OpenFOAM's files."""
