"""The probability that two objects with uncertain orbits touch."""
