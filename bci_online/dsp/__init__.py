"""Causal signal processing."""
