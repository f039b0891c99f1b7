"""Counts, amounts and places, worded the same way in every message."""

import math


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "es" if noun.endswith("s") else "s")


def told_apart(first: float, second: float) -> tuple[str, str]:
    """To two decimals, or to as many more as show that they differ."""
    digits = next((count for count in range(2, 10) if round(first, count) != round(second, count)), 2)
    return f"{first:.{digits}f}", f"{second:.{digits}f}"


def east_or_west(longitude_deg: float, style: str = "g") -> str:
    degrees = math.remainder(longitude_deg, 360)
    return f"{abs(degrees):{style}} {'W' if degrees < 0 else 'E'}"


def north_or_south(latitude_deg: float, style: str = "g") -> str:
    return f"{abs(latitude_deg):{style}} {'S' if latitude_deg < 0 else 'N'}"
