"""Recordings: reading them, and playing them as streams."""
