"""Scoring a timeline on every moment of the recordings that were held out."""
