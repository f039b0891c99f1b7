"""The numerical propagator: forces, burns, trajectories and events."""
