"""New seeds for the generators that a model brings with it to another process."""

import io
import os
import random
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from ..inputs.functions import attempt
from ..inputs.models import Model

_GENERATORS = (
    np.random.Generator,
    np.random.BitGenerator,
    np.random.SeedSequence,
    np.random.RandomState,
    random.Random,
)


def reseeder(models: Mapping[str, Model]) -> Callable[[np.random.SeedSequence], None]:
    """A function that a task calls to give new seeds to its copies of the models' own generators.

    A model may draw from a generator other than `rng`: one that it holds, as a frozen SciPy
    distribution does, or one in a module. Every copy of that would give the same numbers again.
    """
    held, modules = _contents(models)

    def inside(things: Iterable[Any], depth: int) -> Iterator[Any]:
        """The generators among these things, or among the first hundred parts of each."""
        for thing in things:
            if issubclass(type(thing), _GENERATORS):
                yield thing
            elif depth and type(thing) not in (ModuleType, FunctionType, float, int, str):
                is_container = isinstance(thing, dict | list | tuple)
                whole = thing if is_container else getattr(thing, "__dict__", {})
                parts = whole.values() if isinstance(whole, Mapping) else whole
                yield from inside([*islice(parts, 100)], depth - 1)

    def generators() -> list[Any]:
        found = [*held]
        for name in modules:
            variables = dict(getattr(sys.modules.get(name), "__dict__", {}))
            variables.pop("__builtins__", None)
            in_python = name.partition(".")[0] in sys.stdlib_module_names
            is_own = not (in_python or "-packages" in str(variables.get("__file__")))
            found += inside(variables.values(), 3 if is_own else 0)
        return [getattr(each, "bit_generator", each) for each in found]

    originals = {(os.getpid(), id(each)) for each in generators()}

    def reseed_copies(seeds: np.random.SeedSequence) -> None:
        copies = [each for each in generators() if (os.getpid(), id(each)) not in originals]
        table = seeds.generate_state(4 * len(copies)).reshape(-1, 4)
        for each, words in zip(copies, table, strict=True):
            reseed = getattr(each, "seed", each.__init__)  # a BitGenerator has no `seed`
            if isinstance(each, np.random.SeedSequence):  # it stays one seed, with other children
                reseed(**each.state | {"n_children_spawned": int(words[0]) // 2})
            else:
                reseed(words.tobytes() if isinstance(each, random.Random) else words)

    return reseed_copies


def _contents(models: Mapping[str, Model]) -> tuple[list[Any], list[str]]:
    """The generators that are sent along with the models, and the modules that those refer to."""
    import cloudpickle

    held, modules = [], {"random", "numpy.random.mtrand"}  # with the global generators

    class Search(cloudpickle.Pickler):
        def reducer_override(self, thing: Any) -> Any:
            if isinstance(thing, _GENERATORS):
                held.append(thing)
            elif isinstance(thing, ModuleType):
                modules.add(thing.__name__)
            elif isinstance(thing, FunctionType | type):
                modules.add(str(thing.__module__))
            return super().reducer_override(thing)

    attempt(Search(io.BytesIO()).dump, models)  # a model that stays in this process may not pickle
    return held, sorted(modules)
