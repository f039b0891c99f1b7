"""A satellite in flight: its state, its errors, and the log that flies every burn."""
