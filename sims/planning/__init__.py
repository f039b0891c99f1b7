"""Planners. Each decides what delta-v it wants, and when."""
