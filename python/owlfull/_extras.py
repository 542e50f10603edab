"""The optional libraries, none of which is imported until it is needed."""

from __future__ import annotations

import importlib
import sys
from types import ModuleType

from .errors import MissingExtraError

EXTRAS = {"rdflib": "rdflib", "pyoxigraph": "oxigraph", "pyarrow": "arrow", "pyspark": "spark"}


def require(library: str) -> ModuleType:
    try:
        return importlib.import_module(library)
    except ImportError as error:
        package = library.partition(".")[0]
        raise MissingExtraError(f"this needs {package}, which is owlfull's extra `{EXTRAS[package]}`") from error


def is_of(value: object, module: str, *classes: str) -> bool:
    """Whether the value is of one of these classes. Until their module is imported, none is."""
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(value, tuple(getattr(loaded, name) for name in classes))
