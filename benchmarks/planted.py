"""Colored Gaussian noise with one cause planted in it, made without the package's own code."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import signal, special

from mardia_core.arrays import Floats

Rng = np.random.Generator
_RUN_IN = 600
_COLORS = (
    [[1, 0, 0, 1, 0, 0]],
    [[1, 0, 0, 1, -0.5, 0]],
    [[1, 0, 0, 1, -0.8, 0]],
    [[1, 0, 0, 1, -0.95, 0]],
    [[1, 0, 0, 1, 0.6, 0]],
    [[1, 0, 0, 1, -1.8 * np.cos(0.6), 0.81]],
    signal.butter(4, 0.3, output="sos"),
)


def _some(rng: Rng, p: int) -> Floats:
    """A column of ones for all the channels, or for a few of them."""
    chosen = rng.uniform(size=p) < rng.choice([0.3, 1.0])
    chosen[rng.integers(p)] = True
    return chosen[:, None].astype(float)


def _heavy(rng: Rng, shape: tuple[int, ...]) -> Floats:
    return (
        rng.laplace(size=shape) if rng.uniform() < 0.4 else rng.standard_t(rng.uniform(3, 8), shape)
    )


def _light(rng: Rng, shape: tuple[int, ...]) -> Floats:
    flatness = rng.uniform(0.7, 2.5)
    return rng.beta(flatness, flatness, shape)


def _lopsided(rng: Rng, shape: tuple[int, ...]) -> Floats:
    if rng.uniform() < 0.3:
        return rng.lognormal(0, rng.uniform(0.2, 0.7), shape)
    return rng.choice([-1, 1]) * rng.gamma(rng.uniform(1, 10), size=shape)


def _dependent(rng: Rng, shape: tuple[int, ...]) -> Floats:
    """Gaussian channels, of which two share a Clayton copula or their size."""
    x = rng.normal(size=shape)
    if rng.uniform() < 0.3:
        x[1] = np.abs(x[0]) * np.sign(x[1]) * 0.9 + rng.normal(size=shape[1]) * np.sqrt(0.19)
        return x
    theta = rng.uniform(1, 4)
    frailty = rng.gamma(1 / theta, size=shape[1])
    x[:2] = special.ndtri((1 + rng.exponential(size=(2, shape[1])) / frailty) ** (-1 / theta))
    return x


def _shared_sign(rng: Rng, shape: tuple[int, ...]) -> Floats:
    """The second channel takes the first one's sign in 80% of the samples."""
    x = rng.normal(size=shape)
    x[1] = np.abs(x[1]) * np.sign(x[0]) * np.where(rng.uniform(size=shape[1]) < 0.8, 1, -1)
    return x


def _multiplicative(rng: Rng, x: Floats) -> Floats:
    """Of a mean that moves slowly enough to be seen."""
    slow = signal.lfilter([1], [1, -rng.uniform(0.6, 0.99)], x)
    slow /= slow.std(axis=1, keepdims=True)
    return np.asarray(rng.uniform(1, 500) * np.exp(rng.uniform(0.3, 1) * slow))


def _zeros(rng: Rng, x: Floats) -> Floats:
    wet = np.maximum(x - rng.uniform(-0.5, 1.3), 0) ** rng.uniform(1, 2)
    return np.asarray(rng.poisson(2 * wet) * 1.0 if rng.uniform() < 0.4 else wet)


def _stuck(rng: Rng, x: Floats) -> Floats:
    length = int(x.shape[1] * rng.uniform(0.03, 0.3))
    start = rng.integers(x.shape[1] - length)
    held = x[:, start, None] if rng.uniform() < 1 / 3 else rng.choice([0, -999])
    x[:, start : start + length] = np.where(_some(rng, len(x)), held, x[:, start : start + length])
    return x


def _two_states(rng: Rng, x: Floats) -> Floats:
    state = np.cumsum(rng.uniform(size=x.shape[1]) < 10 ** rng.uniform(-1.7, -0.3)) % 2
    return np.asarray(x + rng.uniform(3.5, 8) * state * _some(rng, len(x)))


def _changing_level(rng: Rng, x: Floats) -> Floats:
    p, n = x.shape
    time, depth = np.linspace(0, 1, n), rng.uniform(1.7, 5)
    starts, width = rng.uniform(0.05, 0.85, (rng.integers(1, 4), 1)), rng.uniform(0.03, 0.12)
    wander = signal.lfilter([1], [1, -np.exp(-30 / n)], rng.normal(size=n))
    shapes = [
        time > rng.uniform(0.3, 0.8),
        time**2,
        ((time > starts) & (time < starts + width)).any(axis=0),
        np.sin(np.pi * rng.uniform(1, 6) * time) ** 2,
        (wander - wander.min()) / np.ptp(wander) * 1.5,
    ]
    return np.asarray(x * depth ** (shapes[rng.integers(len(shapes))] * _some(rng, p)))


def _outliers(rng: Rng, x: Floats) -> Floats:
    p, n = x.shape
    for at in rng.integers(30, n - 30, rng.integers(1, 8)):
        x[rng.integers(p), at : at + rng.integers(1, 3)] += rng.choice([-1, 1]) * rng.uniform(7, 25)
    return x


def _tone(rng: Rng, x: Floats) -> Floats:
    p, n = x.shape
    angle = 2 * np.pi * (10 ** rng.uniform(-1.9, -0.6) * np.arange(n) + rng.uniform(size=(p, 1)))
    waves = [np.sin(angle), np.sin(angle) + 0.3 * np.sin(3 * angle), np.sign(np.sin(angle))]
    return np.asarray(x + rng.uniform(1.2, 4) * waves[rng.integers(3)] * _some(rng, p))


def _repeating(rng: Rng, x: Floats) -> Floats:
    p, n = x.shape
    period, knocks = rng.uniform(30, min(250, n / 14)), np.zeros(n)
    times = np.cumsum(period * (1 + rng.choice([0, 0.01]) * rng.normal(size=int(n / period) + 2)))
    at = (times - rng.uniform(0, period)).round().astype(int)
    knocks[at[at < n]] = 1 + rng.choice([0, 0.3]) * rng.normal(size=np.sum(at < n))
    lags = np.arange(40)
    ring = np.exp(-lags / rng.uniform(0.5, 6)) * np.cos(rng.uniform(0.6, 2.6) * lags)
    return np.asarray(x + rng.uniform(4, 12) * np.convolve(knocks, ring)[:n] * _some(rng, p))


def _drift(rng: Rng, x: Floats) -> Floats:
    p, n = x.shape
    time = np.linspace(0, 1, n)
    shapes: list[Floats] = [time, time**3, np.sin(2 * np.pi * rng.uniform(0.5, 2) * time) / 2]
    shapes += 2 * [(time > rng.uniform(0.15, 0.85)) * 0.8]
    return np.asarray(x + rng.uniform(3, 9) * shapes[rng.integers(5)] * _some(rng, p))


def _clipping(rng: Rng, x: Floats) -> Floats:
    rail = rng.uniform(1, 2.2) * x.std(axis=1, keepdims=True)
    clipped = np.clip(x, -rail if rng.uniform() < 0.7 else -np.inf, rail)
    return np.where(_some(rng, len(x)), clipped, x)


def _resampling(rng: Rng, x: Floats) -> Floats:
    n, factor = x.shape[1], rng.choice([2, 3, 4, 8, 1.5, 2.5])
    if rng.uniform() < 0.3:
        return np.array([np.interp(np.arange(n) / factor, np.arange(n), row) for row in x])
    return np.asarray(signal.resample_poly(x, round(2 * factor), 2, axis=1)[:, 100 : 100 + n])


LAWS: dict[str, Callable[[Rng, tuple[int, ...]], Floats]] = {
    "heavy_tails": _heavy,
    "light_tails": _light,
    "asymmetry": _lopsided,
    "dependence": _dependent,
    "dependence of signs": _shared_sign,
}
# In the order in which they are applied.
EDITS: dict[str, Callable[[Rng, Floats], Floats]] = {
    "changing_level": _changing_level,
    "resampling": _resampling,
    "repeating": _repeating,
    "tone": _tone,
    "drift": _drift,
    "outliers": _outliers,
    "clipping": _clipping,
    "multiplicative": _multiplicative,
    "zeros": _zeros,
    "stuck": _stuck,
    "two_states": _two_states,
}
KINDS = (*EDITS, *LAWS)


def planted(rng: Rng, kinds: Sequence[str]) -> Floats:
    """Shaped (samples, channels), with a random length, color, strength and 1 to 8 channels."""
    n = int(rng.choice([1000, 2000, 4000, 10_000]))
    p = max(
        int(rng.choice([1, 1, 2, 3, 4, 8])),
        2 * (paired := any("dependence" in kind for kind in kinds)),
    )
    law = next((LAWS[kind] for kind in kinds if kind in LAWS), None)
    shape = p, n + _RUN_IN
    drive = law(rng, shape) if law else rng.normal(size=shape)
    x = signal.sosfilt(_COLORS[rng.integers(len(_COLORS))], drive)[:, _RUN_IN:]
    if not paired:
        x += rng.choice([0, 0.5]) * x.sum(axis=0) / np.sqrt(p)
    x = (x - x.mean(axis=1, keepdims=True)) / x.std(axis=1, keepdims=True)
    for kind, edit in EDITS.items():
        x = edit(rng, x) if kind in kinds else x
    return np.asarray(x.T)
