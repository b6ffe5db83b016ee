"""Run simulators in other processes. Each run has its own seed, so the workers do not matter."""

import pickle
from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import closing
from typing import Any

import numpy as np

from ..inputs import whole_number
from ..inputs.functions import attempt
from ..inputs.models import Model, Returned, read_result
from ..language import tr
from .reseeding import reseeder

Workers = int | Callable[..., Iterable[Any]]

_TASKS = 400  # enough to balance the load and show progress


def in_parallel(
    models: Mapping[str, Model], count: int, rng: np.random.Generator, workers: Workers
) -> Generator[list[Returned], None, None]:
    """What each model returns, run after run. Closing this stops the workers."""
    import cloudpickle  # only when it is needed, to keep the package's import quick

    entropy = rng.integers(2**63, size=2).tolist()
    reseed_copies = reseeder(models)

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
