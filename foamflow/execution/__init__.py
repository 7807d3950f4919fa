"""Takes cases from their parameters to stored results."""
