"""Orbits from observations: least squares, measurement models and first guesses."""
