"""Meshes and fields to and from other programs, through meshio."""
