"""One plain sentence for each term of the trade, shown where a page first uses it."""

AR = (
    "**AR** (autoregressive) noise keeps a share of each sample in the next, and adds a new "
    "random shock."
)
B1 = "**B̂₁** is the kurtosis of one channel: how heavy its tails are."
B2 = "**B̂₂** is the kurtosis of two channels taken together."
B2_EMBEDDED = "**B̂₂** is the kurtosis of two successive samples taken together: an embedding."
COPULA = "A **copula** is the way that two series depend on each other, whatever their histograms."
IID = "A test marked **iid** assumes independent samples, and the others allow for color."
