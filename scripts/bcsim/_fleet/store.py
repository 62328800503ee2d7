"""Finished work. Each file is an ordinary result of `bcsim run`, which `bcsim report` can read."""

import re
from pathlib import Path

from bcsim._document import Node, parse_result, read_result
from bcsim._errors import BcsimError
from bcsim._fleet.tasks import Task
from bcsim._output import write_whole


class Store:
    def __init__(self, folder: str) -> None:
        self._folder = Path(folder)
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise BcsimError(f"--work-dir: cannot make {folder}: {error.strerror}") from None

    def find(self, task: Task) -> Node | None:
        """A damaged file counts as missing."""
        try:
            return read_result(str(self._path(task)))
        except BcsimError:
            return None

    def keep(self, task: Task, content: bytes) -> Node:
        document = parse_result(content, task.server.trace)
        write_whole(self._path(task), content)
        return document

    def _path(self, task: Task) -> Path:
        name = re.sub(r"[^\w.-]", "_", Path(task.server.trace).name, flags=re.ASCII)[:80]
        return self._folder / f"{name}-{task.key}.json"
