"""Finding files: archives, patterns, and what a path says."""
