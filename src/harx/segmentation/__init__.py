"""Recordings -> Segments: rows of (recording, start, length, label) over the mapped samples."""
