"""The kurtogram, the spectral kurtosis beside the spectrum, and the whitened spectrogram."""

import numpy as np

from mardia_core.figures import theme
from mardia_core.figures.signals import shaded, time_axis
from mardia_core.figures.spectra import density_axis, frequency_axis, frequency_axis_at
from mardia_core.figures.theme import Figure, Trace
from mardia_core.locating.bands import BandScan, band_name, innovations_of
from mardia_core.locating.running import frame_spectra, spectral_kurtosis
from mardia_core.preparation.prepared import Prepared, clock_of
from mardia_core.signal_tools.spectra import welch
from mardia_core.stats.views import Views
from mardia_core.text import figure, p_equals

_HEIGHT = 340
_COLUMNS = 300
_HEAT = [
    [0, theme.faded(theme.DATA, 0.05)],
    [0.4, theme.faded(theme.DATA, 0.5)],
    [0.7, theme.ALERT],
    [1, "#FFB000"],
]


def kurtogram_figure(scan: BandScan, offered: int | None = None) -> Figure:
    """A tile at the middle of each band, and a row a width. `customdata` is the band's index."""
    x_axis, factor = frequency_axis_at(scan.sample_rate, innovations_of(scan).shape[1])
    low, high = scan.low * factor, scan.high * factor
    rows = np.log2(np.max(high - low) / (high - low)).round().astype(int)
    middle, half = (low + high) / 2, (high - low) / 4
    left = np.where(low == low.min(), low, middle - half)
    right = np.where(np.append(np.diff(rows) > 0, True), high, middle + half)

    def tiles(name: str, chosen: np.ndarray, marker: dict[str, object]) -> Trace:
        indexes = np.flatnonzero(chosen).tolist()
        return {
            "type": "bar",
            "x": ((left + right) / 2)[chosen],
            "width": (right - left)[chosen].tolist(),
            "base": (rows[chosen] - 0.47).tolist(),
            "y": np.full(len(indexes), 0.94),
            "name": name,
            "showlegend": bool(indexes),
            "marker": marker | {"line": {"width": 0}},
            "customdata": indexes,
            "hovertext": [_hover(scan, index) for index in indexes],
            "hoverinfo": "text",
            "unselected": {"marker": {"opacity": 1}},
        }

    chosen = scan.best if offered is None else offered
    best = np.arange(rows.size) == chosen
    top = max(8.0, float(scan.score.max()))
    heat = {"color": scan.score[scan.flagged & ~best], "cmin": 0, "cmax": top}
    calm = {"color": scan.score[~scan.flagged], "cmin": -4, "cmax": 4}
    traces = [
        tiles("No evidence", ~scan.flagged, calm | _ramp(theme.DATA, 0.08, 0.55)),
        tiles(
            "Flagged; deeper is clearer", scan.flagged & ~best, heat | _ramp(theme.ALERT, 0.3, 1)
        ),
        tiles(
            "Clearest" if chosen == scan.best else "The band to keep", best, {"color": "#E69F00"}
        ),
    ]
    halvings, nyquist = np.unique(rows), float(high.max())
    ticks = {
        "tickvals": halvings.tolist(),
        "ticktext": [figure(nyquist / 2**k) for k in halvings],
    }
    y_axis = theme.axis(
        "Width of the band", range=[halvings[-1] + 0.5, -0.5], showgrid=False, **ticks
    )
    x_axis["range"] = [0, nyquist]
    return theme.figure(traces, _HEIGHT, xaxis=x_axis, yaxis=y_axis, barmode="overlay")


def spectral_kurtosis_figure(scan: BandScan, prepared: Prepared) -> Figure:
    """Over the spectrum, for which the channels are each scaled to unit variance and averaged."""
    x_axis, scale = frequency_axis(prepared)
    length = _frame(scan, prepared.step)
    curve = spectral_kurtosis(innovations_of(scan), length)
    x = prepared.values.T / np.nanstd(prepared.values, axis=0)[:, None]
    frequencies, density = welch(x, min(4 * length, len(prepared.values)))
    power = np.maximum(density.mean(axis=0)[1:], 1e-20)
    style, ends = {"color": theme.DATA, "width": 1.6}, np.array([0, scale / 2])
    traces = [
        theme.band(
            ends, np.full(2, curve.low), np.full(2, curve.high), theme.CALM, "95% of Gaussian noise"
        ),
        theme.line(
            curve.at * scale,
            curve.values,
            style,
            hovertemplate="%{x:.4~g}: %{y:.3f}<extra></extra>",
        ),
        theme.line(frequencies[1:] * scale, power, style, yaxis="y2"),
    ]
    traces[0]["fillcolor"] = theme.faded(theme.CALM, 0.35)
    shapes = []
    if scan.best:  # band 0 is the whole spectrum
        edges = (edge[scan.best] * prepared.step * scale for edge in (scan.low, scan.high))
        shapes = [shaded(next(edges), next(edges), theme.ALERT, 0.15)]
    spectrum = density_axis(traces[2:])
    spectrum["dtick"] *= 2
    return theme.figure(
        traces,
        _HEIGHT,
        xaxis=x_axis | {"anchor": "y2", "range": ends.tolist()},
        yaxis=theme.axis("Spectral kurtosis", domain=[0.45, 1], nticks=5),
        yaxis2=theme.axis("Power", domain=[0, 0.37], **spectrum),
        shapes=shapes,
    )


def spectrogram_figure(scan: BandScan, prepared: Prepared, views: Views) -> Figure:
    """Each column shows the loudest of the frames in it, so that a brief burst survives."""
    y_axis, scale = frequency_axis(prepared)
    length, clock = _frame(scan, prepared.step), clock_of(prepared)
    power = frame_spectra(innovations_of(scan), length).mean(axis=0)
    power /= np.median(power, axis=0) + 1e-12
    firsts = np.arange(0, len(power), -(-len(power) // _COLUMNS))
    decibels = 10 * np.log10(np.maximum.reduceat(power, firsts) + 1e-3)
    rows = views.rows(list(views.series)[-1])[firsts * length + length // 2]
    usual = float(np.median(decibels))
    trace = {
        "type": "heatmap",
        "x": (prepared.start + rows * prepared.step) / clock.scale,
        "y": np.fft.rfftfreq(length) * scale,
        "z": np.ascontiguousarray(decibels.T),
        "zmin": usual,
        "zmax": max(usual + 10, float(np.quantile(decibels, 0.999))),
        "colorscale": _HEAT,
        "colorbar": {"title": {"text": "dB"}, "thickness": 10, "outlinewidth": 0},
        "hoverinfo": "skip",
    }
    x_axis = time_axis(clock, (prepared.start, prepared.stop))
    return theme.figure([trace], _HEIGHT, xaxis=x_axis, yaxis=y_axis)


def _frame(scan: BandScan, step: float) -> int:
    """As long as the clearest band's bursts, if that leaves two dozen frames."""
    n = innovations_of(scan).shape[1]
    wanted = np.sqrt(n)
    if scan.best is not None:
        wanted = 2 / step / (scan.high - scan.low)[scan.best]
    return int(2 ** np.floor(np.log2(max(16, min(max(wanted, 64), 512, n / 24)))))


def _ramp(color: str, least: float, most: float) -> dict[str, object]:
    return {"colorscale": [[0, theme.faded(color, least)], [1, theme.faded(color, most)]]}


def _hover(scan: BandScan, index: int) -> str:
    pvalue = p_equals(scan.pvalue[index], bound=bool(scan.pvalue[index] <= scan.floor))
    return f"{band_name(scan, index)}<br>excess kurtosis {scan.kurtosis[index]:.2f}<br>{pvalue}"
