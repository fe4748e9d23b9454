"""Weldments that come ready, each a function of a few dimensions."""
