"""Meshes and solved fields, and the numbers that follow from them."""
