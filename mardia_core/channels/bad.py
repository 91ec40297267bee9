"""Dead and noisy sensors, which look the most Gaussian of all."""

from numpy.typing import ArrayLike

from mardia_core.preparation.bad_channels import bad_channels_of
from mardia_core.preparation.inputs import as_recording
from mardia_core.preparation.prepared import Prepared, recording_of
from mardia_core.recordings.model import Recording


def find_bad_channels(recording: Recording | Prepared | ArrayLike) -> dict[str, str]:
    """Find the channels that are unlike the others of their kind.

    Channels are of one kind if they share a rate, a unit and the first word of their name. Among
    five or more, a channel is bad if it is flat, dead for a quarter of the time, far quieter or
    louder than the others, or follows none of them although they follow each other. Slow drifts
    and a hum that they share are taken out first.

    Parameters
    ----------
    recording
        A `Recording`, a DataFrame or an array. Of a `Prepared`, its whole recording is looked at.

    Returns
    -------
    dict
        The reason for each bad channel, by its name.

    References
    ----------
    N. Bigdely-Shamlo and others, "The PREP Pipeline", Frontiers in Neuroinformatics 9, 2015.

    Examples
    --------
    >>> import numpy as np
    >>> x = np.random.default_rng(0).normal(size=(1000, 8))
    >>> x[:, 2] = 0
    >>> find_bad_channels(x)
    {'ch3': 'flat'}
    """
    if isinstance(recording, Prepared):
        return bad_channels_of(recording_of(recording))
    return bad_channels_of(as_recording(recording, None)[0])
