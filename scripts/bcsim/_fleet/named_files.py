"""The files that a run reads beside its trace.

They are found by pattern, not by parsing, since the program takes untidy files that Python's
parsers refuse. One file too many costs at most a replay; one too few would keep a stale result.
"""

import html
import json
import os
import re
from pathlib import Path

SEARCHED_BYTES = 16 << 20  # a config may name a huge trace
JSON_STRING = re.compile(r'(?="([^"\n]+)")')
XML_HREF = re.compile(r"""href\s*=\s*(["'])(?:file://)?(.+?)\1""")


def named_files(flags: list[str]) -> list[Path]:
    """Those that flags name, that a config's strings name, and that any of them includes."""
    files: list[Path] = []
    for flag in flags:
        name, _, value = flag.partition("=")
        if not os.path.isfile(value):
            continue
        file = Path(value)
        _add_with_includes(file, files)
        if name == "--config":
            for string in JSON_STRING.findall(_text_of(file)):
                _add_with_includes(file.parent / string.replace("\\/", "/"), files)
    return files


def _add_with_includes(file: Path, files: list[Path]) -> None:
    if not os.path.isfile(file):
        return
    # A link to a file stays unresolved, since its includes are sought in the link's own folder.
    file = file.parent.resolve() / file.name
    if file in files:
        return
    files.append(file)
    for _, target in XML_HREF.findall(_text_of(file)):
        _add_with_includes(file.parent / html.unescape(target), files)


def _text_of(file: Path) -> str:
    if not os.access(file, os.R_OK):
        return ""  # the replay will say so
    with file.open("rb") as stream:
        content = stream.read(SEARCHED_BYTES)
    return content.decode(json.detect_encoding(content), errors="replace")
