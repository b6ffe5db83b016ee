"""A copy of the reader's functions, with all that they read, which no later cell can change."""

import io
import pickle
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from pathlib import Path
from types import FunctionType, MethodType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

CACHED = type(lru_cache(print))
CONTAINERS = (tuple, list, set, dict, partial, FunctionType, MethodType, CACHED, type, ModuleType)
INSTALLED = (
    sysconfig.get_path("stdlib"),
    *site.getsitepackages(),
    site.getusersitepackages(),
    str(Path(__file__).parent.parent),
)


def snapshot(*originals: Any) -> tuple[Any, list[Any]]:
    """The copies, and whatever they share with the originals because it cannot be copied."""
    for copier in (_Copier, _SharingCopier):
        try:
            with _own_modules_by_value():
                return copier().copy(originals)
        except Exception:  # an object may raise anything when it is pickled
            continue
    return originals, list(originals)


class _Copier(cloudpickle.Pickler):
    """Pickles and unpickles. A function goes with the values of the variables that it names."""

    def __init__(self) -> None:
        self.file = io.BytesIO()
        self.shared: list[Any] = []
        super().__init__(self.file)

    def copy(self, original: Any) -> tuple[Any, list[Any]]:
        self.dump(original)
        self.file.seek(0)
        return _Reader(self.file, self.shared).load(), self.shared

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, CACHED) and _is_own(sys.modules.get(thing.__module__)):
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        base: Any = thing.base if type(thing) is np.ndarray else None
        if type(base) is np.ndarray and base.flags.forc and not base.dtype.hasobject:
            # A view stays a view, since h may write to one array and read the other.
            offset = thing.ctypes.data - base.ctypes.data
            return np.ndarray, (thing.shape, thing.dtype, base, offset, thing.strides)
        recipe = super().reducer_override(thing)
        if isinstance(thing, type) and recipe is not NotImplemented and len(recipe) > 2:
            # Given a class's id, cloudpickle would write over the reader's class, and make no copy.
            make, (*arguments, _id, extra), *rest = recipe
            return make, (*arguments, None, extra), *rest
        return recipe


class _SharingCopier(_Copier):
    """Passes on as it is any object that holds a lock, an open file or the like."""

    def persistent_id(self, thing: Any) -> int | None:
        if isinstance(thing, CONTAINERS):
            return None
        try:
            _Copier().dump(thing)
        except Exception:
            self.shared.append(thing)
            return len(self.shared) - 1
        return None


class _Reader(pickle.Unpickler):
    def __init__(self, file: io.BytesIO, shared: list[Any]) -> None:
        super().__init__(file)
        self._shared = shared

    def persistent_load(self, place: int) -> Any:
        return self._shared[place]


def _cached(function: FunctionType, options: dict[str, Any]) -> Any:
    return lru_cache(**options)(function)


@contextmanager
def _own_modules_by_value() -> Iterator[None]:
    """Or the copy would only name a function in the reader's own file, whose variables may move."""
    own = {each.__name__: each for each in list(sys.modules.values()) if _is_own(each)}
    modules = [own[name] for name in own.keys() - cloudpickle.list_registry_pickle_by_value()]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _is_own(module: Any) -> bool:
    """Whether it is the notebook, or a file of Python that belongs to no installed package."""
    names = vars(module) if type(module) is ModuleType else {}
    file, name = str(names.get("__file__")), names.get("__name__")
    own = file.endswith(".py") and not file.startswith(INSTALLED) and name in sys.modules
    return own or name == "__main__"
