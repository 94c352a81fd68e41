"""Experiments -> tasks -> Results: planning, the cache and the workers."""
