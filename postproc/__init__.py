"""The post-processing of foamflow: fields, reductions, correlations and tables.

This package starts no process and knows nothing of study files.
"""
