"""Locates a transmitter on the ground from the Doppler shift that satellites hear."""
