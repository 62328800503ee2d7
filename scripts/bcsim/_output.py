"""Files that appear whole or not at all."""

import os
import secrets
import sys
from collections.abc import Iterable
from pathlib import Path

from bcsim._errors import BcsimError


def check_output(path: str, inputs: Iterable[str]) -> None:
    """Refuses a hopeless path before the work that it would waste."""
    target = Path(path)
    if path == "-":
        return
    if target.is_dir():
        raise BcsimError(f"cannot write {path}: it is a folder; name a file")
    if not target.parent.is_dir():
        raise BcsimError(f"cannot write {path}: there is no folder {target.parent}")
    for name in filter(os.path.exists, inputs):
        if target.is_file() and target.samefile(name):
            raise BcsimError(f"{path} is also an input; name another output")
        if target.parent.samefile(name):
            raise BcsimError(
                f"{path} would be read as part of the trace {name}; write it to another folder"
            )


def write_whole(path: str | Path, content: bytes) -> None:
    if path == "-":
        sys.stdout.buffer.write(content)
        sys.stdout.flush()
        return
    try:
        if Path(path).exists() and not Path(path).is_file():  # a pipe or a device
            Path(path).write_bytes(content)
        else:
            _replace(Path(path).resolve(), content)
    except OSError as error:
        raise BcsimError(f"cannot write {path}: {error.strerror}") from None


def _replace(target: Path, content: bytes) -> None:
    draft = target.with_name(f".bcsim-{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as file:
            if target.exists():
                draft.chmod(target.stat().st_mode)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
