"""Questions that span the rows of a table."""
