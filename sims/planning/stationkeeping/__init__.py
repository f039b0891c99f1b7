"""The station-keeping strategies, and collocation."""
