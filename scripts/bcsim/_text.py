"""Figures and users' text, as people read them."""

import math
import sys
import unicodedata
from collections.abc import Sequence

BYTE_UNITS = ("B", "KiB", "MiB", "GiB", "TiB", "PiB")


def printable(text: str) -> str:
    """Spells out characters that would steer a terminal, reorder a line or break an SVG file."""
    return "".join(
        ascii(letter)[1:-1] if unicodedata.category(letter) in ("Cc", "Cf", "Cs", "Cn") else letter
        for letter in text
    )


def shortened(text: str, length: int) -> str:
    """Cuts from the middle, since names tend to differ at either end."""
    if len(text) <= length:
        return text
    return f"{text[: length // 2]}…{text[-((length - 1) // 2) :]}"


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr)


def rounded(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 999.5 else f"{value:.3g}"


def format_bytes(size: float) -> str:
    power = max((p for p in range(len(BYTE_UNITS)) if abs(size) >= 1024**p), default=0)
    return f"{rounded(size / 1024**power)} {BYTE_UNITS[power]}"


def bytes_rounded_up(size: float) -> str:
    """For a size that is just enough, which must still be so as it is printed."""
    unit = 1024 ** max(p for p in range(len(BYTE_UNITS)) if max(size, 1) >= 1024**p)
    steps = 100 if size < 10 * unit else 10 if size < 100 * unit else 1
    return format_bytes(math.ceil(size * steps / unit) * unit / steps)


def format_seconds(seconds: float) -> str:
    for unit, length in (("h", 3600), ("min", 60), ("s", 1), ("ms", 1e-3)):
        if seconds >= length:
            return f"{rounded(seconds / length)} {unit}"
    return f"{rounded(seconds * 1e6)} µs"


def percent(ratio: float, digits: int = 1) -> str:
    return f"{100 * ratio:.{digits}f}%"


def points(difference: float) -> str:
    return f"{100 * difference:.1f} points"


def counted(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str], most: int = 4) -> str:
    shown = [*items[: most - 1], f"{len(items) - most + 1} more"] if len(items) > most else items
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))
