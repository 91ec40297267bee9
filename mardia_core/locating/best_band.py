"""The band that is worth filtering to, which need not be the one with the highest score."""

import numpy as np

from mardia_core.locating.bands import BandScan

_HARMONICS = 6  # of a rhythm; a band's envelope holds nothing faster than the band is wide
_NEARLY_AS_CLEAR = 2 / 3  # of the best score; a wider band then wins, since it cuts less away


def band_to_keep(scan: BandScan, rhythm: float | None = None) -> int | None:
    """A flagged band that is narrower than the whole spectrum, and wide enough for the `rhythm`.

    The rhythm is in the unit of the scan's edges.
    """
    widths = scan.high - scan.low
    halvings = np.log2(widths.max() / widths).round()
    fitting = scan.flagged & (halvings > 0) & (widths >= _HARMONICS * (rhythm or 0))
    if not fitting.any():
        return None
    clear = fitting & (scan.score >= _NEARLY_AS_CLEAR * scan.score[fitting].max())
    widest = clear & (halvings == halvings[clear].min())
    return int(np.argmax(np.where(widest, scan.score, -np.inf)))
