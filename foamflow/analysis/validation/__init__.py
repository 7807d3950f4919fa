"""Validation: the conditions of data sets are solved, and the results are compared with their reference values."""
