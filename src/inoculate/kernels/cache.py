"""Where each module's compiled code is kept.

Numba builds callees and constants into a kernel, but notices only edits to the kernel's own file.
So each module has its own folder, named by a digest of its source and of those of its imports
that compiled code can use. Editing plain Python elsewhere recompiles nothing.
"""

import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import Enum, EnumMeta
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import caching, serialize
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.extending import is_jitted

_KEYS: dict[str, str] = {}  # For each module that has compiled code.
_EXPECTED: dict[str, Callable[[Path], None]] = {}  # By module, how to wait for a kernel's file.
_COMPILER_SOURCES = [Path(__file__).with_name(name) for name in ("compiled.py", "pipeline.py")]
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class _CheckedCache(caching.NullCache):
    """A file for each signature and CPU. Damage or a full disk costs a compilation, and no more.

    Numba's own cache runs whatever it finds, and numbers its files through an index on which two
    processes can race. This one uses private parts of Numba, so pyproject.toml caps its version.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.name, self.folder = function.__qualname__, cache_folder(function)
        self.module = function.__module__

    @property
    def cache_path(self) -> str:
        return self.folder

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        path = self._path(sig, target_context.codegen())
        if wait_for := _EXPECTED.pop(self.module, None):
            wait_for(path)
        try:
            stored = path.read_bytes()
        except OSError:
            return None
        code = stored[_CHECKSUM_BYTES:]
        if stored[:_CHECKSUM_BYTES] != _checksum(path, code):
            return None
        # Numba would first import all that it can compile, SciPy's BLAS included. Finished code
        # needs only its memory manager.
        rtsys.initialize(target_context)
        return CompileResult._rebuild(target_context, *pickle.loads(code))

    def save_overload(self, sig: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # It holds addresses of this process.
            return
        path, code = self._path(sig, compiled.codegen), serialize.dumps(compiled._reduce())
        unfinished = path.with_suffix(f".{uuid.uuid4().hex[:8]}")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            unfinished.write_bytes(_checksum(path, code) + code)
            unfinished.replace(path)
        except OSError:
            with suppress(OSError):
                unfinished.unlink()

    def _path(self, sig: Any, codegen: Any) -> Path:
        machine = codegen.magic_tuple()  # The system, the CPU and its features.
        made_for = sig, machine, numba.__version__, np.__version__, sys.implementation.cache_tag
        digest = hashlib.sha256(repr(made_for).encode()).hexdigest()[:16]
        return Path(self.folder, f"{self.name}-{digest}.kernel")


def _checksum(path: Path, code: bytes) -> bytes:
    """It covers the name too, so that code is never run under another signature or CPU."""
    return hashlib.sha256(path.name.encode() + code).digest()


def cached(compiled: Any, function: Callable[..., Any]) -> Any:
    """The compiled function, with a cache in the user's folder."""
    compiled._cache = _CheckedCache(function)
    return compiled


@contextmanager
def expecting(module: str, wait_for: Callable[[Path], None]) -> Iterator[None]:
    """Another process is compiling this module, so `wait_for` the first file that is wanted."""
    _EXPECTED[module] = wait_for
    try:
        yield
    finally:
        _EXPECTED.pop(module, None)


def cache_folder(function: Callable[..., Any]) -> str:
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = os.environ.get("NUMBA_CACHE_DIR") or os.path.join(caches, "inoculate")
    return os.path.join(root, module_key(function))


def module_key(function: Callable[..., Any]) -> str:
    """The digest for a function's module, fixed at the first call, which follows its imports."""
    if function.__module__ not in _KEYS:
        digest = hashlib.sha256(_describe_names(function.__globals__).encode())
        for path in Path(function.__code__.co_filename), *_COMPILER_SOURCES:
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
