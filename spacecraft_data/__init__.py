"""Shipped spacecraft, thrusters, stations, Earth models and example scenarios. Data only."""
