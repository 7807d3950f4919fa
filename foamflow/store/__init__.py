"""The results folder: what is stored in it, and reading it back."""
