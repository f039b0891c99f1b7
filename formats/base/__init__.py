"""What every reader and writer shares: text, units, tables, documents and output."""
