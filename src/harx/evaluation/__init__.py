"""Splits, metrics, intervals, paired tests and the search for leaks."""
