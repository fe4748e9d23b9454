"""Rounding the sharp toe of any solid mesh, for a notch submodel."""
