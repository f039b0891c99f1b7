"""Scenarios that follow one another, flown as one mission."""
