"""A simulated person, and the demo that puts them in front of the real service.

Simulated data shows that the parts work together. It says nothing about accuracy on people.
"""
