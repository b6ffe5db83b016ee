"""The messages between the marker's processes.

Whatever comes from a student's process is JSON, which can run no code. What goes to it is pickled.
"""

import base64
import json
from typing import IO, Any

import numpy as np

from ..trials import Fault

LONGEST = 50_000_000  # bytes in one message


def send(pipe: IO[bytes], **message: Any) -> None:
    pipe.write(json.dumps(message).encode() + b"\n")
    pipe.flush()


def receive(pipe: IO[bytes]) -> dict[str, Any]:
    """Raises ValueError if the pipe has closed, or holds anything but a message."""
    message = json.loads(pipe.readline(LONGEST))
    if not isinstance(message, dict):
        raise ValueError("not a message")
    return message


def position(rng: Any) -> dict[str, Any]:
    """Where a generator is in its stream, and its seed, from which it spawns other streams."""
    return {"state": rng.bit_generator.state, "seed": rng.bit_generator.seed_seq.state}


def move(rng: Any, to: dict[str, Any]) -> None:
    """Bring a generator to the `position` that a copy of it has reached."""
    rng.bit_generator.state, seed = to["state"], rng.bit_generator.seed_seq
    seed.spawn(to["seed"]["n_children_spawned"] - seed.n_children_spawned)


def packed(argument: Any) -> Any:
    """An argument of h as JSON can hold it."""
    if isinstance(argument, float | int | str | None):
        return argument
    if isinstance(getattr(argument, "bit_generator", None), np.random.PCG64):
        return json.loads(json.dumps(position(argument), default=lambda each: each.tolist()))
    array = np.asarray(argument)
    if array.dtype.kind not in "biufc":
        raise Fault("odd argument", type(argument).__name__)
    return [array.dtype.str, array.shape, base64.b64encode(array.tobytes()).decode()]


def unpacked(argument: Any) -> Any:
    if isinstance(argument, dict):
        rng = np.random.default_rng(np.random.SeedSequence(**argument["seed"]))
        rng.bit_generator.state = argument["state"]
        return rng
    if isinstance(argument, list):
        dtype, shape, data = argument
        return np.frombuffer(bytearray(base64.b64decode(data)), str(dtype)).reshape(shape)[()]
    return np.float64(argument) if isinstance(argument, float) else argument
