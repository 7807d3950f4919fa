"""Solves the conditions of data sets, and compares."""
