"""Offline work on recordings and sessions."""
