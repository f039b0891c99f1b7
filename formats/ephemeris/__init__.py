"""Ephemeris files other than CCSDS: SPK, STK, SP3, netCDF and CSV.

jplephem evaluates SPK types 2 and 3. Types 9 and 13 are ours, since jplephem has no type 13 and type 9 only of
degree 1, and CSPICE evaluates one time at a call. The rarer types go to CSPICE in a separate process.
"""
