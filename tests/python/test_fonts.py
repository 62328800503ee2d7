"""Names that matplotlib's own font cannot draw."""

from pathlib import Path

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

# The last character of each is so rare that no usual font has it.
NAMES = ("订单\U00030001", "用户\U00030002")


def install_font(path, letters):
    """A font that draws each of the letters as a triangle."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((400, 800))
    pen.lineTo((800, 0))
    pen.closePath()
    glyphs = dict.fromkeys([".notdef", "triangle"], pen.glyph())
    font = FontBuilder(1000)
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap(dict.fromkeys(map(ord, letters), "triangle"))
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (900, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Triangles", "styleName": "Regular", "psName": "Triangles"})
    font.setupOS2()
    font.setupPost()
    font.save(path)


@pytest.fixture
def fonts(bcsim, write, workload, tmp_path, monkeypatch):
    """The user's folder of fonts, with result.json beside it."""
    trace = write(workload(NAMES, reads=200))
    bcsim("run", trace, "--policy=lru", "--size=1m", "-o", "result.json")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    (tmp_path / "fonts").mkdir()
    return tmp_path / "fonts"


def test_one_line_names_a_font_to_install(bcsim, fonts):
    (line,) = bcsim("plot", "result.json", "--figure=tenants", "-o", "t.png").stderr.splitlines()
    assert "fonts-noto-cjk" in line


def test_an_installed_font_is_used(bcsim, fonts):
    install_font(fonts / "triangles.ttf", "".join(NAMES))
    (fonts / "damaged.ttf").write_text("no font")
    assert bcsim("plot", "result.json", "--figure=tenants", "-o", "t.pdf").stderr == ""
    assert b"Triangles" in Path("t.pdf").read_bytes()
