"""Ephemeris files other than CCSDS: SPK, STK, SP3, netCDF and CSV."""
