"""One plain sentence for each term of the trade, shown where a page first uses it."""

from mardia_core.text import statistic_label


def joint_kurtosis(channels: int) -> str:
    return f"**{statistic_label(channels)}** is the kurtosis of {channels} channels taken together."


def embedded_kurtosis(dim: int) -> str:
    return (
        f"**{statistic_label(dim)}** is the kurtosis of {dim} successive samples taken together: "
        "an embedding."
    )


AR = (
    "**AR** (autoregressive) noise keeps a share of each sample in the next, and adds a new "
    "random shock."
)
B1 = "**B̂₁** is the kurtosis of one channel: how heavy its tails are."
B2 = joint_kurtosis(2)
B2_EMBEDDED = embedded_kurtosis(2)
COPULA = "A **copula** is the way that two series depend on each other, whatever their histograms."
P_VALUES = "A sound test's **p-values** lie nearly flat, and a fooled test's pile up at zero."
IID = "A test marked **iid** assumes independent samples, and the others allow for color."
