"""The code that takes cases from their parameters to stored results."""
