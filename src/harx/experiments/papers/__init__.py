"""A paper's published values and claims, set against the results."""
