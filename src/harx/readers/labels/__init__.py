"""Labelled spans, from tables and from annotation tools."""
