"""Recording -> Recording: filters, the gravity split and resampling."""
