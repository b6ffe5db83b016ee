"""Run simulators in other processes. Each run has its own seed, so the workers do not matter."""

import io
import os
import pickle
import random
import sys
from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import closing
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from ..inputs import whole_number
from ..inputs.functions import attempt
from ..inputs.models import Model, Returned, read_result
from ..language import tr

Workers = int | Callable[..., Iterable[Any]]

_TASKS = 400  # enough to balance the load and show progress
_GENERATORS = (
    np.random.Generator,
    np.random.BitGenerator,
    np.random.SeedSequence,
    np.random.RandomState,
    random.Random,
)


def in_parallel(
    models: Mapping[str, Model], count: int, rng: np.random.Generator, workers: Workers
) -> Generator[list[Returned], None, None]:
    """What each model returns, run after run. Closing this stops the workers."""
    import cloudpickle  # only when it is needed, to keep the package's import quick

    entropy = rng.integers(2**63, size=2).tolist()
    reseed_copies = _reseeder(models)

    # This is defined here, so that it is sent whole and a worker need not import the package.
    def task(runs: range) -> list[list[Any]] | bytes:
        """The results, or if a model raised, the pickled exception with its traceback."""
        import copy

        from tblib import pickling_support

        reseed_copies(np.random.SeedSequence(entropy, spawn_key=(count + runs.start,)))
        try:
            # Each result is copied, since the next call may refill what holds it.
            return [
                [copy.deepcopy(model(stream(run))) for model in models.values()] for run in runs
            ]
        except Exception as error:
            error.add_note(tr("simulate calls model(rng), where rng is a NumPy Generator."))
            pickling_support.install(error)
            return cloudpickle.dumps(error)

    def stream(run: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(run,)))

    size = -(-count // _TASKS)
    batches = [range(start, min(start + size, count)) for start in range(0, count, size)]
    with closing(_map(task, batches, workers)) as answers:
        for rows in answers:
            if isinstance(rows, bytes):
                raise cloudpickle.loads(rows)
            yield from (list(map(read_result, row, models)) for row in rows)


def _reseeder(models: Mapping[str, Model]) -> Callable[[np.random.SeedSequence], None]:
    """A function that a task calls to give new seeds to its copies of the models' own generators.

    A model may draw from a generator other than `rng`: one that it holds, as a frozen SciPy
    distribution does, or one in a module. Every copy of that would give the same numbers again.
    """
    held, modules = _contents(models)

    def generators() -> list[Any]:
        in_modules = [
            each
            for name in modules
            for each in list(getattr(sys.modules.get(name), "__dict__", {}).values())
            if issubclass(type(each), _GENERATORS)
        ]
        return [getattr(each, "bit_generator", each) for each in held + in_modules]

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


class _Parcel:
    """A task that is pickled as bytes, which only the worker unpickles.

    A Dask scheduler would otherwise copy the model once more, and spoil any `stats.Normal` in it.
    """

    def __init__(self, task: Callable[[range], Any]) -> None:
        self.task = task

    def __reduce__(self) -> tuple[type[bytes], tuple[bytes]]:
        import cloudpickle

        return bytes, (cloudpickle.dumps(self.task),)


def _map(task: Callable[[range], Any], batches: list[range], workers: Workers) -> Generator:
    import joblib

    if callable(workers):
        parcel: _Parcel | bytes = _Parcel(task)

        def sent(runs: range) -> Any:
            return (pickle.loads(parcel) if isinstance(parcel, bytes) else parcel.task)(runs)

        # Wrapped, a local function survives even an executor's plain pickle.
        answers = workers(joblib.wrap_non_picklable_objects(sent, keep_wrapper=False), batches)
    else:
        count = -1 if workers == -1 else whole_number(workers, "workers, unless it is -1 or a map,")
        pool = joblib.Parallel(count, return_as="generator", batch_size=1)
        answers = pool(map(joblib.delayed(task), batches))
    try:
        for answer in answers:
            yield answer.result() if hasattr(answer, "result") else answer  # Dask returns futures
    finally:
        _stop(answers)


def _stop(answers: Any) -> None:
    if isinstance(answers, list):
        for answer in answers:
            if hasattr(answer, "cancel") and not answer.done():
                answer.cancel()
    elif hasattr(answers, "close"):
        attempt(answers.close)  # joblib warns of the tasks that it drops
