"""Files -> Recordings. One module a data set."""
