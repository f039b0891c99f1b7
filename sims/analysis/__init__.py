"""Questions put to loaded orbits, with no scenario: a state, passes, a TLE, a comparison."""
