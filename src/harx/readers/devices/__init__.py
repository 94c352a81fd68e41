"""The profiles of devices, and recognising which device wrote a file."""
