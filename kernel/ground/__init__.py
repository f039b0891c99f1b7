"""The ground segment: stations, passes and radio links."""
