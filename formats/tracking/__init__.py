"""Tracking data in plain text."""
