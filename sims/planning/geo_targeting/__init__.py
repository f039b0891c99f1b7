"""Burns near the geostationary orbit, which transfer, relocation and disposal share."""
