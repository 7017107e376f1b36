"""Choosing which trials to ask about, and when."""
