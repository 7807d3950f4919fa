"""Questions that are asked of results and measurements: validation, and the reduction of laboratory data."""
