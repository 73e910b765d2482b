"""Speech frames of many recordings, analysed in parallel and cached."""

import contextlib
import hashlib
import os
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import platformdirs
from joblib import Parallel, delayed
from tqdm import tqdm

from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.speech.analysis import analyse
from emgvoice.dsp.speech.frames import HOP, RATE_HZ, WIDTH

# Raise this when `analyse` changes, so that nothing stale is read back.
_ANALYSIS_VERSION = 1
# Below this much sound, starting worker processes takes longer than the work.
_PARALLEL_FROM_S = 40
_MOST_WORKERS = 8
_ROOM_NOISE = 5e-4  # a standard deviation, as a share of full scale


def cache_folder() -> Path:
    """Where analyses are kept: EMGVOICE_CACHE if that is set, or else the user's own cache."""
    return Path(os.environ.get("EMGVOICE_CACHE") or platformdirs.user_cache_dir("emgvoice"))


def speech_frames(sounds: Sequence[Floats], pitch: str, *, progress: bool) -> list[Floats]:
    """Analyse each 16 kHz sound into (hops, WIDTH), with the pitch tracker "world" or "yin"."""
    paths = [_cache_path(sound, pitch) for sound in sounds]
    found = {path: _load(path, sound) for path, sound in zip(paths, sounds, strict=True)}
    known = {path: frames for path, frames in found.items() if frames is not None}
    missing = {path: sound for path, sound in zip(paths, sounds, strict=True) if path not in known}
    if missing:
        many = sum(map(len, missing.values())) > _PARALLEL_FROM_S * RATE_HZ
        workers = min(os.cpu_count() or 1, _MOST_WORKERS) if many else 1
        results = Parallel(workers, return_as="generator", idle_worker_timeout=2)(
            delayed(analyse)(sound, pitch) for sound in missing.values()
        )
        bar = tqdm(results, "Analysing speech", len(missing), unit="take", disable=not progress)
        for frames, path in zip(bar, missing, strict=True):
            known[path] = frames
            _store(path, frames)
    return [known[path] for path in paths]


def synthesised(synthesise: Callable[[str], Floats], text: str) -> Floats:
    """The text in the synthetic voice as if recorded: with a pause at each end, and room noise."""
    sound = np.pad(synthesise(text).astype(float), RATE_HZ // 5)
    return np.asarray(sound + np.random.default_rng(0).normal(0, _ROOM_NOISE, len(sound)))


def _cache_path(sound: Floats, pitch: str) -> Path:
    digest = hashlib.sha256(sound.tobytes()).hexdigest()[:32]
    return cache_folder() / "speech" / f"{_ANALYSIS_VERSION}-{pitch}-{digest}.npy"


def _load(path: Path, sound: Floats) -> Floats | None:
    try:
        frames: Floats = np.load(path, allow_pickle=False)
    except (OSError, ValueError, EOFError):
        return None
    return frames if frames.shape == (len(sound) // HOP, WIDTH) else None


def _store(path: Path, frames: Floats) -> None:
    """A cache that can't be written only costs time. Frames can be heard, so they are private."""
    with contextlib.suppress(OSError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
            np.save(file, frames)
        Path(file.name).replace(path)
