"""Explorers without a kernel: their frames on a grid of settings, for precomputed.js to read."""

import base64
import gzip
import importlib
import itertools
import json
import math
import multiprocessing
import os
import signal
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ... import explorers
from ...language import cached, current, select
from ...live import Choice, StaticExplorer
from ...live.controls import shown as label
from ...live.controls import stops

Settings = dict[str, Any]
Grid = dict[str, list[Any]]

ROOM = 60_000_000  # bytes for all the explorers, which leaves the site under 100 MB
FILE = 12_000  # bytes in one file, roughly
SEEDS = 3  # that "New sample" goes round
WORKERS = 8  # processes at most, since each loads SciPy


@dataclass(frozen=True)
class Precomputed:
    """One explorer's frames: one for each setting of the grid, in order, `in_a_file` to a file."""

    name: str
    grid: Grid
    in_a_file: int

    def files(self) -> list[list[Settings]]:
        every = itertools.product(*self.grid.values())
        settings = [dict(zip(self.grid, values, strict=True)) for values in every]
        return [settings[i : i + self.in_a_file] for i in range(0, len(settings), self.in_a_file)]

    def for_page(self, settings: Settings) -> dict[str, Any]:
        """`Precomputed` in types.d.ts, for the explorer started at these settings."""
        spec = _start(self.name, settings).spec("precomputed.js")
        spec["seeds"] = [str(seed) for seed in self.grid["seed"]]
        for control in spec["controls"]:
            values = self.grid[control["name"]]
            control.update(values=values, texts=[label(value) for value in values])
        axes = list((self.grid | {"seed": spec["seeds"]}).items())
        folder = f"scenes/{self.name}"
        return {"spec": spec, "axes": axes, "folder": folder, "inAFile": self.in_a_file}


def shown(stored: Mapping[str, Any], modules: Collection[str] = ()) -> tuple[str, Settings] | None:
    """The name and settings of a stored explorer, if it is the course's or in one of `modules`."""
    name, settings = stored["name"], stored["settings"]
    if name not in explorers.__all__ and name.rpartition(".")[0] not in modules:
        return None
    try:
        return name, _start(name, settings | {"seed": int(settings["seed"])}).settings
    except Exception as error:  # an instructor's module may raise anything
        raise RuntimeError(
            f"the explorer {name} cannot be started as its notebook shows it ({error!r}); "
            "run the notebook again, and save it"
        ) from error


def plan(starts: Mapping[str, Sequence[Settings]], most: int) -> dict[str, Precomputed]:
    """A grid for each explorer, given where the pages start it. They share ROOM equally."""
    planned = {}
    for name, settings in starts.items():
        started = [_start(name, each) for each in settings]
        needed = [at for each in started for at in (each.settings, *each.presets.values())]
        sample = list({repr(each): each for each in needed}.values())
        size = len(_packed(name, sample)) // len(sample)
        stopping = _grid(started[0], needed, min(most, ROOM // len(starts) // size))
        planned[name] = Precomputed(name, stopping, max(FILE // size, 1))
    return planned


def write(planned: Sequence[Precomputed], site: Path) -> None:
    """Compute every frame, on all cores. The files are scripts, which load from a disk too."""
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    with ProcessPoolExecutor(
        min(os.cpu_count() or 1, WORKERS),
        multiprocessing.get_context("spawn"),
        initializer=_begin_worker,
        initargs=(current(),),
    ) as pool:
        for count, precomputed in enumerate(planned, 1):
            scenes = math.prod(map(len, precomputed.grid.values()))
            print(
                f"Explorer {count} of {len(planned)}, {precomputed.name}: {scenes:,} scenes",
                flush=True,
            )
            folder = site / "scenes" / precomputed.name
            folder.mkdir(parents=True)
            packs = pool.map(_packed, itertools.repeat(precomputed.name), precomputed.files())
            for number, pack in enumerate(packs):
                script = b'document.currentScript.dataset.frames="%b"' % pack
                (folder / f"{number}.js").write_bytes(script)


def _begin_worker(language: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the main process to handle
    select(language)


def _start(name: str, settings: Settings) -> StaticExplorer:
    module, _, function = name.rpartition(".")
    start = getattr(importlib.import_module(module) if module else explorers, function)
    return StaticExplorer(start(**settings))


@cached(maxsize=1)
def _started(name: str) -> StaticExplorer:
    """Starting computes a frame, so one start serves for all of an explorer's files."""
    return _start(name, {})


def _grid(explorer: StaticExplorer, needed: Sequence[Settings], most: int) -> Grid:
    """Where each control stops. The last one varies fastest in the files.

    Every choice, needed setting and cited stop is kept, and two stops for each slider, whatever
    `most` is. Then, while there are at most `most` scenes, the sliders get their ends, and after
    that the one with the fewest stops gets one more.
    """
    every = {"seed": sorted({*range(1, SEEDS + 1), *(each["seed"] for each in needed)})}
    kept = {"seed": sorted({each["seed"] for each in needed})}
    for control in sorted(explorer.controls[::-1], key=lambda c: not isinstance(c, Choice)):
        name = control.name
        every[name] = stops(control, needed)
        if isinstance(control, Choice):
            kept[name] = every[name]
        else:
            cited = map(control.accept, control.cited)
            kept[name] = sorted({*cited, *(each[name] for each in needed)})
    while True:
        size = math.prod(map(len, kept.values()))
        growing = [
            name
            for name, values in kept.items()
            if len(values) < len(every[name])
            and (len(values) == 1 or size + size // len(values) <= most)
        ]
        if not growing:
            return kept
        short = [k for k in growing if not {every[k][0], every[k][-1]} <= {*kept[k]}]
        name = min(short or growing, key=lambda name: len(kept[name]))
        kept[name] = sorted([*kept[name], _another(every[name], kept[name])])


def _another(values: list[float], kept: list[float]) -> float:
    """An end of the slider, or else the roundest number near the middle of the widest gap."""
    for end in (values[0], values[-1]):
        if end not in kept:
            return end
    places = [values.index(value) for value in kept]
    low, high = max(itertools.pairwise(places), key=lambda gap: gap[1] - gap[0])
    margin = max((high - low) // 3, 1)

    def roughness(place: int) -> tuple[int, float]:
        digits = f"{abs(values[place]):.9e}".split("e")[0].replace(".", "").rstrip("0")
        return len(digits), abs(place - (low + high) / 2)

    return values[min(range(low + margin, high - margin + 1), key=roughness)]


def _packed(name: str, settings: Sequence[Settings]) -> bytes:
    frames = [_started(name).frame_at(each) for each in settings]
    for frame, each in zip(frames, settings, strict=True):
        if frame.failed:
            raise RuntimeError(f"the explorer {name} fails at {each}: {frame.alerts[0]}")
    text = json.dumps([frame.data() for frame in frames], separators=(",", ":"))
    return base64.b64encode(gzip.compress(text.encode(), mtime=0))
