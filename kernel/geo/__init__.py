"""The geostationary orbit: its elements, its natural drift, and what a small burn does to it."""
