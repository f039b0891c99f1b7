"""CCSDS navigation data messages. KVN and XML are read into one shape, `message.Message`.

The readers are ours because the oem package is far slower on long files, drops comments and reads GPS time as
plain dates, and ccsds-ndm is GPL-3.0 and builds an object for every number.

Orekit wants degree + 1 states in each segment of an OEM, so a shorter one asks for a lower degree if that is
the same path to 1 cm, and otherwise gets states between its own. Before version 3.0 the XML schema wants all
five spacecraft parameters or none, so unknown ones are written as zero, with a comment. An OMM with no
catalogue number gets the TLE's unofficial one; Orekit also wants a designator before it makes a TLE of it.
"""
