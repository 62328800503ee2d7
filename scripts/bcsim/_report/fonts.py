"""Fonts for names in scripts that matplotlib's own font lacks, such as Chinese."""

import logging

from matplotlib import font_manager, rcParams
from matplotlib.ft2font import FT2Font

MISSING_GLYPHS = (
    "bcsim: warning: no installed font has some letters of the names, so they are drawn as boxes. "
    "Install one, such as Noto Sans CJK (fonts-noto-cjk on Debian and Ubuntu), or write an .svg"
)


def add_fonts_for(text: str) -> None:
    """Adds installed fonts as fallbacks, until each letter of the text has one or none is left."""
    # It would warn of each fallback that has no bold.
    logging.getLogger(font_manager.__name__).setLevel(logging.ERROR)
    usual = FT2Font(font_manager.findfont(font_manager.FontProperties()))
    missing = {c for c in map(ord, set(text)) if chr(c).isprintable()} - set(usual.get_charmap())
    # Not matplotlib's own list, which is cached and so lacks a font that was just installed.
    paths = font_manager.findSystemFonts() if missing else []
    for path in sorted(paths, key=lambda path: ("Regular" not in path, "Sans" not in path, path)):
        try:
            font = FT2Font(path)
            if font.scalable and (found := missing & set(font.get_charmap())):
                font_manager.fontManager.addfont(path)
                rcParams["font.family"] = [*rcParams["font.family"], font.family_name]
                missing -= found
        except (OSError, RuntimeError):
            continue  # damaged, or of a kind that matplotlib cannot draw
        if not missing:
            return
