"""Plans the main burns of a chemical transfer."""
