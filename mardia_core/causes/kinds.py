"""The kinds of cause: what each is called, what it rules out, and what to do about it."""

from typing import NamedTuple


class Advice(NamedTuple):
    """What to do where no remedy fits, and the topic that goes on from there."""

    text: str
    topic: str = ""


_THE_NOISE_ITSELF = Advice(
    "No remedy fits: the noise itself is not Gaussian. Its tails show what it costs to assume "
    "otherwise.",
    "tails",
)
_ITS_OWN_NATURE = Advice(
    "No remedy fits: the signal is not Gaussian by its nature. Its tails show what it costs to "
    "assume otherwise.",
    "tails",
)


class Kind(NamedTuple):
    """In a channel that has this cause, the searches that it `rules_out` aren't made.

    Their signs would be its own. The picture of a kind that lies `over_time` shows the signal.
    """

    label: str
    advice: Advice = _THE_NOISE_ITSELF
    rules_out: tuple[str, ...] = ()
    over_time: bool = False


KINDS = {
    "stuck": Kind(
        "Stuck values",
        Advice("Too little would remain without them. Test a stretch that is whole."),
        over_time=True,
    ),
    "zeros": Kind("Zeros", _ITS_OWN_NATURE, ("multiplicative", "two_states")),
    "clipping": Kind(
        "Clipping",
        Advice("What was cut off can't be restored. If you can, record again with less gain."),
        ("multiplicative", "long_tail", "dependence"),
    ),
    "multiplicative": Kind("Growing swings", _ITS_OWN_NATURE, ("long_tail", "dependence")),
    "tone": Kind("Tone", _ITS_OWN_NATURE),
    "two_states": Kind("Two states", _ITS_OWN_NATURE, ("drift",)),
    "drift": Kind("Drift", _ITS_OWN_NATURE, over_time=True),
    "resampling": Kind("Resampling", rules_out=("dependence",)),
    "repeating": Kind(
        "Rhythm",
        Advice(
            "No remedy fits: the rhythm is part of the signal. Compare its rate with those that "
            "you know, such as a shaft's or a pulse.",
            "bands",
        ),
        ("dependence",),
    ),
    "changing_level": Kind("Changing size", over_time=True),
    "outliers": Kind(
        "Spikes",
        Advice(
            "No remedy fits: even apart from that, the noise itself is not Gaussian. Its tails "
            "show what it costs to assume otherwise.",
            "tails",
        ),
        over_time=True,
    ),
    "dependence": Kind(
        "Dependence",
        Advice(
            "No remedy fits: the way in which the channels move together is itself not Gaussian.",
            "pairs",
        ),
    ),
    "asymmetry": Kind("Asymmetry"),
    "heavy_tails": Kind("Heavy tails"),
    "light_tails": Kind("Light tails"),
}
