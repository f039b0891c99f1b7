"""Burns near the geostationary ring, which transfer, relocation and disposal share."""
