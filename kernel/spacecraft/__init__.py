"""Spacecraft: mass, tanks, thrusters, attitude and sensors."""
