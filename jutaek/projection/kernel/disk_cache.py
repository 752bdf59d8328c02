"""numba's cache on disk, made so that any fault in it costs only a recompile."""

import pickle
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


def cache_on_disk(dispatcher: Any) -> None:
    """In place of `cache=True`, under which a damaged file or a full disk stops the run."""
    with suppress(RuntimeError, OSError):  # no folder for it is writable
        dispatcher._cache = _ForgivingCache(dispatcher.py_func)


class _CheckedFiles:
    """Each entry is kept with its hash, since damaged machine code may load and run."""

    def __init__(self, files: Any) -> None:
        self._files, self.flush = files, files.flush

    def save(self, key: object, data: object) -> None:
        entry = dumps((key, data))
        self._files.save(key, (sha256(entry).digest(), entry))

    def load(self, key: object) -> object:
        if (stored := self._files.load(key)) is None:
            return None
        digest, entry = stored
        if sha256(entry).digest() != digest:
            return None
        own_key, data = pickle.loads(entry)
        return data if own_key == key else None  # a damaged index may name another entry's file


class _ForgivingCache(FunctionCache):
    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        self._cache_file: Any = _CheckedFiles(self._cache_file)

    def load_overload(self, sig: object, target_context: object) -> Any:
        try:
            return super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        except Exception:  # a damaged pickle may raise anything
            with suppress(OSError):
                self._cache_file.flush()  # an empty index, so that the new code can be saved
            return None

    def save_overload(self, sig: object, data: object) -> None:
        with suppress(Exception):  # saving reads the index too, which may still be damaged
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]
