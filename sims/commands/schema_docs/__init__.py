"""The JSON Schema and the key reference, both made from the models that check the files."""
