"""Where each module's compiled code is kept.

Numba builds callees and constants into a kernel, but notices only edits to the kernel's own file.
So each module has its own folder, named by a digest of its source and of those of its imports
that compiled code can use. Editing plain Python elsewhere recompiles nothing.
"""

import hashlib
import os
import shutil
from collections.abc import Callable
from enum import Enum, EnumMeta
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core import caching, config
from numba.core.runtime import rtsys
from numba.extending import is_jitted

_KEYS: dict[str, str] = {}  # For each module that has compiled code.


class _ForgivingCache(caching.FunctionCache):
    """A damaged file or a full disk costs a compilation, and nothing more."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # Numba's own method first imports all that it can compile, SciPy's BLAS included.
            # Finished code needs only its memory manager.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:  # Unpickling a damaged file can raise anything.
            shutil.rmtree(self.cache_path, ignore_errors=True)
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:  # The index is written first, and must not outlive what it points to.
            shutil.rmtree(self.cache_path, ignore_errors=True)


def cached(compiled: Any, function: Callable[..., Any]) -> Any:
    """The compiled function with a cache in the user's folder, or beside its source, or none."""
    beside = Path(function.__code__.co_filename).with_name("__pycache__") / module_key(function)
    users_folder = config.CACHE_DIR  # type: ignore[attr-defined]
    for folder in cache_folder(function), str(beside):
        config.CACHE_DIR = folder  # type: ignore[attr-defined]
        try:
            cache = _ForgivingCache(function)
        except RuntimeError:  # Numba found nowhere to write.
            continue
        finally:
            config.CACHE_DIR = users_folder  # type: ignore[attr-defined]
        # Numba's own fallback folders are not named by the digest, so they could be stale.
        if cache.cache_path.startswith(folder):
            compiled._cache = cache
            break
    return compiled


def cache_folder(function: Callable[..., Any]) -> str:
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = os.environ.get("NUMBA_CACHE_DIR") or os.path.join(caches, "inoculate")
    return os.path.join(root, module_key(function))


def module_key(function: Callable[..., Any]) -> str:
    """The digest for a function's module, fixed at the first call, which follows its imports."""
    if function.__module__ not in _KEYS:
        digest = hashlib.sha256(_describe_names(function.__globals__).encode())
        # The decorators hold the compiler's options.
        for path in Path(function.__code__.co_filename), Path(__file__).with_name("compiled.py"):
            if path.is_file():
                digest.update(path.read_bytes())
        _KEYS[function.__module__] = digest.hexdigest()[:16]
    return _KEYS[function.__module__]


def _describe_names(names: dict[str, Any]) -> str:
    described = ((name, _describe(value)) for name, value in names.items() if name[:2] != "__")
    return repr([(name, text) for name, text in described if text])


def _describe(value: Any) -> str:
    """All that compiled code can learn from a global. Empty if it cannot use it."""
    if isinstance(value, int | float | complex | str | bytes | np.generic | np.dtype | Enum):
        return repr(value)
    if isinstance(value, np.ndarray):
        return repr((value.dtype, value.tolist()))
    if isinstance(value, tuple):
        return repr([_describe(each) for each in (type(value), *value)])
    if isinstance(value, EnumMeta):
        return repr(value.__members__)
    if isinstance(value, type) and issubclass(value, np.generic):
        return value.__name__
    if isinstance(value, type) and hasattr(value, "_field_defaults"):  # A NamedTuple.
        layout = value, value._fields, value._field_defaults  # type: ignore[attr-defined]
        return repr(layout) + _describe_names(value.__annotations__)
    if is_jitted(value) or isinstance(value, FunctionType):  # A plain one may have an overload.
        return _KEYS.get(value.__module__, "")
    if isinstance(value, ModuleType) and value.__name__.startswith("inoculate."):
        # A package's attributes depend on what else has been imported so far.
        names = {name: each for name, each in vars(value).items() if type(each) is not ModuleType}
        return _KEYS.get(value.__name__) or _describe_names(names)
    return ""
