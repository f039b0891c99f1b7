"""Our own definition files, in TOML and netCDF, and gravity fields."""
