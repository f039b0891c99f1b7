"""What every kind of scenario shares: keys, context, start, schedule and outcome."""
