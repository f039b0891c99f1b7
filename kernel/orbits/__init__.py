"""Orbits as elements, element sets and tables of states."""
