"""Files and folders on any file system that Spark has."""

from __future__ import annotations

import os
import re
from typing import Any


def reader(session: Any) -> Any:
    """One that fails on a missing or damaged file, whatever the session's settings say."""
    return session.read.options(ignoreMissingFiles="false", ignoreCorruptFiles="false")


class Place:
    """A path or a URL. One with no scheme is on the session's default file system."""

    def __init__(self, session: Any, path: str | os.PathLike[str]) -> None:
        path = session._jvm.org.apache.hadoop.fs.Path(os.fspath(path))
        self._system = path.getFileSystem(session._jsparkSession.sessionState().newHadoopConf())
        self._session, self._path = session, self._system.makeQualified(path)

    def __str__(self) -> str:
        return str(self._path.toString())

    def __truediv__(self, name: object) -> Place:
        return Place(self._session, f"{self}/{name}")

    def literal(self) -> str:
        """As Spark's readers must be given it, since they take a path for a pattern."""
        return re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", str(self))

    def exists(self) -> bool:
        return bool(self._system.exists(self._path))

    def is_empty_folder(self) -> bool:
        return bool(self._system.isDirectory(self._path)) and not self._system.listStatus(self._path)

    def delete(self) -> None:
        self._system.delete(self._path, True)

    def empty(self) -> None:
        for status in self._system.listStatus(self._path):
            self._system.delete(status.getPath(), True)

    def files(self) -> list[tuple[str, int, bool]]:
        """Each file that the path or the pattern stands for, its size, and whether it was found in a folder."""
        found = []
        matches = [self._system.getFileStatus(self._path)] if self.exists() else self._system.globStatus(self._path)
        pending = [(status, False) for status in matches or ()]
        while pending:
            status, is_inside = pending.pop()
            path = status.getPath()
            if is_inside and path.getName().startswith(("_", ".")):
                continue
            if status.isDirectory():
                pending += [(entry, True) for entry in self._system.listStatus(path)]
            else:
                found.append((str(path.toString()), int(status.getLen()), is_inside))
        return sorted(found)
