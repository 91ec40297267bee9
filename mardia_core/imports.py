"""Import slow libraries when they are first needed."""

import importlib
import threading
from functools import cache
from types import ModuleType

_one_at_a_time = threading.Lock()


@cache
def late_import(name: str) -> ModuleType:
    """Two threads that import overlapping packages at once can each get one half built."""
    with _one_at_a_time:
        return importlib.import_module(name)
