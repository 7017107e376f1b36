"""Decoders join alignment, features, a classifier and prior knowledge into a model."""
