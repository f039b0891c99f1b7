"""Counts and places, worded the same way in every message."""

import math


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "es" if noun.endswith("s") else "s")


def east_or_west(longitude_deg: float, style: str = "g") -> str:
    degrees = math.remainder(longitude_deg, 360)
    return f"{abs(degrees):{style}} {'W' if degrees < 0 else 'E'}"


def north_or_south(latitude_deg: float, style: str = "g") -> str:
    return f"{abs(latitude_deg):{style}} {'S' if latitude_deg < 0 else 'N'}"
