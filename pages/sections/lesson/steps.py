"""The steps of the lesson: one idea each, something to move, and a sentence with numbers."""

from collections.abc import Callable
from dataclasses import dataclass

from pages.sections.lesson import simulated, single
from pages.sections.lesson.inputs import Places


@dataclass(frozen=True)
class Step:
    name: str
    title: str
    idea: str
    show: Callable[[Places, int], None]
    random: bool = True


STEPS = (
    Step(
        "Tails",
        "Kurtosis measures tails",
        "Take each point's distance from the center, in standard deviations, raise it to the "
        "fourth power, and average. Far points dominate, so heavy tails raise this **kurtosis**, "
        "B, and light tails lower it. It works in one dimension (the histograms) and in two (the "
        "cloud).",
        simulated.tails,
    ),
    Step(
        "Color",
        "Color fools the ordinary test",
        "The ordinary, or **iid**, test assumes independent samples. Real signals are **colored**: "
        "each sample resembles the last. Every record here comes from a Gaussian process, so each "
        "one that lands in the shade is a false alarm. Draw 1000, then raise the coefficient.",
        simulated.fooled,
    ),
    Step(
        "Fix",
        "The colored test widens the null",
        "Correlated samples repeat each other, so B varies as it would in a much shorter record. "
        "The length of that record is the **effective sample size**. The colored test works it "
        "out from the autocorrelation, and the false alarms go. Under strong color it turns too "
        "cautious.",
        simulated.corrected,
    ),
    Step(
        "Pairs",
        "Gaussian marginals don't make a Gaussian pair",
        "A Clayton copula ties two series more tightly when they are low than when they are "
        "high. Both histograms stay normal, so **B̂₁**, which tests one series, sees nothing. "
        "The cloud is no ellipse, and **B̂₂**, which tests the pair, notices. Then go the other "
        "way, and find the copula from the sample.",
        simulated.pair,
    ),
    Step(
        "Projections",
        "A source hides in most directions",
        "Two channels mix one source that isn't Gaussian with noise. Seen along most lines, the "
        "cloud looks Gaussian. Turn the line until it doesn't. With dozens of channels a random "
        "line almost never finds the source, so Analyze searches for it.",
        single.projections,
    ),
    Step(
        "Detection",
        "Embedding finds a hidden signal",
        "A spiky signal is buried in colored Gaussian noise. There is only one channel, but "
        "pairs of successive samples make two: an **embedding**. It exposes sudden jumps, so B̂₂ "
        "detects the signal at a lower signal-to-noise ratio.",
        simulated.hidden,
    ),
    Step(
        "Causes",
        "A rejection has a cause",
        "Real recordings nearly always fail, so the useful question is why. The **verdict** adds "
        "skewness to kurtosis, and also tests the **innovations**: what the past can't predict. "
        "If it rejects, each cause is looked for by its own sign. Put a fault in, and see how "
        "much it takes to be named.",
        single.causes,
    ),
    Step(
        "Transforms",
        "Some causes have a cure",
        "This is the unemployment rate of the United States, which moves faster when it is high. A "
        "logarithm turns equal shares into equal steps, and throws no sample away. Change the "
        "scale, and watch the verdict.",
        single.transforms,
        random=False,
    ),
    Step(
        "Earthquake",
        "The innovations see it first",
        "Ocean waves keep the ground in Alaska swaying with strongly colored noise, until an "
        "earthquake arrives from Chile. The sway is easy to predict and the new waves aren't, so "
        "the innovations grow well before the eye finds anything in the recording. Slide the "
        "window across the onset.",
        single.seismogram,
        random=False,
    ),
    Step(
        "Recap",
        "What to remember",
        "- **Kurtosis** measures tails.\n"
        "- **Color** makes it vary more, so the ordinary test raises false alarms. The colored "
        "test allows for that.\n"
        "- Test channels **jointly**: each can look normal when the pair isn't.\n"
        "- The **innovations** show what color hides.\n"
        "- After a rejection, ask **why**. A pass is only a lack of evidence.",
        simulated.recap,
        random=False,
    ),
)
