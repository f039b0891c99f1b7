"""The tables of our own TOML files, and how each becomes a kernel object."""
