"""The numbers: fields, reductions, correlations and tables. Starts no process and knows no study file."""
