"""Mean element sets: TLEs, and OMM tables."""
