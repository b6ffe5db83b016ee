"""Run simulators in other processes. Each run has its own seed, so the workers do not matter."""

from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import closing
from typing import Any

import numpy as np

from ..inputs import whole_number
from ..inputs.functions import attempt
from ..inputs.models import Model, call_model

Workers = int | Callable[..., Iterable[Any]]

_TASKS = 400  # enough to balance the load and show progress


def in_parallel(
    models: Mapping[str, Model], count: int, rng: np.random.Generator, workers: Workers
) -> Generator[list[Any], None, None]:
    """What each model returns, run after run. Closing this stops the workers."""
    entropy = rng.integers(2**63, size=2).tolist()

    # These are defined here, so that they are sent whole and a worker need not import the package.
    def stream(run: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(run,)))

    def task(runs: range) -> tuple[list[list[Any]], tuple[int, str, bytes] | None]:
        """The results, and if a model raised, at which run, its traceback and the exception."""
        import contextlib
        import copy
        import traceback

        import cloudpickle

        rows: list[list[Any]] = []
        for run in runs:
            try:
                # A copy, in case the model returns the same dict each time, refilled.
                rows.append([copy.copy(model(stream(run))) for model in models.values()])
            except Exception as error:
                packed = b""
                with contextlib.suppress(Exception):  # not every exception survives the journey
                    sent = cloudpickle.dumps(error)
                    packed = sent if str(cloudpickle.loads(sent)) == str(error) else b""
                return rows, (run, traceback.format_exc(), packed)
        return rows, None

    size = -(-count // _TASKS)
    batches = [range(start, min(start + size, count)) for start in range(0, count, size)]
    with closing(_map(task, batches, workers)) as answers:
        for rows, failure in answers:
            yield from rows
            if failure:
                break
    if failure:
        _raise_here(models, stream, *failure)


def _map(task: Callable[[range], Any], batches: list[range], workers: Workers) -> Generator:
    import joblib  # only when it is needed, to keep the package's import quick

    if callable(workers):
        # Wrapped, a model from a notebook survives even an executor's plain pickle.
        answers = workers(joblib.wrap_non_picklable_objects(task, keep_wrapper=False), batches)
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


def _raise_here(
    models: Mapping[str, Model],
    stream: Callable[[int], np.random.Generator],
    run: int,
    traceback: str,
    packed: bytes,
) -> None:
    """Raise a worker's exception. If it could not be sent, repeat that run to get it."""
    import cloudpickle

    if not packed:
        for name, model in models.items():
            call_model(model, stream(run), name)
    error = cloudpickle.loads(packed) if packed else RuntimeError("A model failed in a worker.")
    error.add_note(
        f"simulate calls model(rng). In run {run:,}, a worker's traceback was:\n{traceback}"
    )
    raise error
