"""The means to judge a result: its discretisation error, reference data, and the comparison with them."""
