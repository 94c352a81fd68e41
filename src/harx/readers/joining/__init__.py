"""The rows of several tables -> one regular recording."""
