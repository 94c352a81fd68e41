"""A table's cells -> its channels and its clock."""
