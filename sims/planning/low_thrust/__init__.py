"""Electric orbit raising: an optimal orbit-averaged plan, flown under the full forces and renewed on the way."""
