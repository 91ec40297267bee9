"""The steps of the lesson: one idea each, something to move, a question and its answer."""

from collections.abc import Callable
from dataclasses import dataclass

from pages.sections.lesson import simulated, single
from pages.sections.lesson.places import Places
from pages.sections.lesson.projections import projections
from pages.widgets import address, terms


def _show_the_answer() -> None:
    address.change(reveal=True)


@dataclass(frozen=True, kw_only=True)
class Step:
    """`setting` always shows. `title` and `answer` take the place of `asking` and `question`.

    A step without a question has nothing to hold back.
    """

    name: str
    asking: str = ""
    title: str
    setting: str
    question: str = ""
    answer: str = ""
    show: Callable[[Places, int], None]
    reveal: Callable[[], None] = _show_the_answer
    random: bool = True


STEPS = (
    Step(
        name="Tails",
        asking="What does kurtosis measure?",
        title="Kurtosis measures tails",
        setting="Take each point's distance from the center, in standard deviations, raise it to "
        "the fourth power, and average. That is the **kurtosis**. It works in one dimension (the "
        "histograms) and in two (the cloud).",
        question="One Gaussian channel has a kurtosis of 3. Look at the other three laws. Which "
        "of them lie below 3, and which lies highest?",
        answer="Far points dominate, so light tails lower it and heavy tails raise it. The order "
        "is uniform, Gaussian, Laplace, Student.",
        show=simulated.tails,
    ),
    Step(
        name="Color",
        asking="What does color do to a test?",
        title="Strong color fools the ordinary tests",
        setting=f"Real signals are **colored**: each sample resembles the last. {terms.AR} The "
        "ordinary, or **iid**, test of kurtosis assumes independent samples, and so does "
        "**Shapiro-Wilk**.",
        question="The ordinary test and Shapiro-Wilk promise to reject only 5% of Gaussian "
        "records. Of Gaussian records like this one, what share will each reject?",
        answer="The dashed curve is what the ordinary test expects. Each rejection is a false "
        "alarm. At zero, the p-values lie flat and both tests "
        "keep their promise. Near 1, both reject most records.",
        show=simulated.fooled,
        reveal=simulated.draw_all,
    ),
    Step(
        name="Fix",
        asking="What is a colored record worth?",
        title="The colored test widens the null to match",
        setting="Correlated samples repeat each other, so the kurtosis varies as it would in a "
        "shorter record of independent ones. That length is the **effective sample size**. The "
        "**colored test** works it out from the autocorrelation.",
        question="How many independent samples are these 1,000 worth? And what share of such "
        "records will the colored test reject?",
        answer="Its false alarms stay near 5%. Under the strongest color it turns too cautious.",
        show=simulated.corrected,
    ),
    Step(
        name="Pairs",
        asking="Do two Gaussian series make a Gaussian pair?",
        title="Gaussian marginals don't make a Gaussian pair",
        setting=f"{terms.COPULA} Here it is Clayton's, and θ sets its strength. {terms.B1} "
        f"{terms.B2}",
        question="Both histograms are normal. Which test will reject more than 5% of such "
        "records: B̂₁, B̂₂, both or neither?",
        answer="Above θ = 0, low values are tied more tightly than high ones, so the cloud is no "
        "ellipse. B̂₁ can't see that. The larger θ is, the more often B̂₂ does.",
        show=simulated.pair,
    ),
    Step(
        name="Projections",
        asking="Where is the source?",
        title="A weak source hides in most directions",
        setting="Two channels mix Gaussian noise with a weak source that isn't Gaussian. Any "
        "further channels hold only noise. Projected onto a line, the cloud becomes one series.",
        question="Turn the line to where you think the source shows. Of 200 random lines, how "
        "many will show it with this many channels?",
        answer="Only lines near the source show it. Each dot is a random line, at its angle from "
        "the source. More channels crowd them at right angles to it, so Analyze searches.",
        show=projections,
    ),
    Step(
        name="Detection",
        asking="Which test finds a faint signal?",
        title="Embedding finds a fainter signal",
        setting="A spiky signal is buried in colored Gaussian noise. There is only one channel, "
        f"which B̂₁ tests. {terms.B2_EMBEDDED}",
        question="As the signal fades, which test keeps finding it longer: B̂₁ or B̂₂? Or will "
        "they do equally well, since they get the same samples?",
        answer="The embedding exposes sudden jumps, which are rare in colored noise. For the same "
        "success, B̂₂ needs 2 to 3 dB less signal than B̂₁.",
        show=simulated.hidden,
    ),
    Step(
        name="Causes",
        asking="Can a test say what is wrong?",
        title="A rejection has a cause",
        setting="Real recordings nearly always fail, so the useful question is why. The "
        "**verdict** adds skewness to kurtosis, and also tests the **innovations**: what its "
        "autoregression fails to predict from the past.",
        question="Lower the amount until you can no longer see the fault. Will Analyze still "
        "find it, and name it?",
        answer="Each cause is looked for by its own sign. A strong fault is named. A faint one "
        "passes unseen, or shows only as odd tails.",
        show=single.causes,
    ),
    Step(
        name="Transforms",
        asking="Does the scale matter?",
        title="A logarithm evens the swings",
        setting="This is the unemployment rate of the United States. A **swing** is how far a "
        "quarter lands from what its past predicts. In a Gaussian process, the swings are as "
        "large at low values as at high ones.",
        question="Does the rate swing more when it is high, or when it is low? On which of the "
        "three scales are the swings most nearly equal?",
        answer="The rate swings more when it is high. The square root helps. The logarithm turns "
        "equal shares into equal steps, and flattens the line. That cures one cause. The mean "
        "still wanders on every scale, and the jumps up may be sharper than those down.",
        show=single.transforms,
        random=False,
    ),
    Step(
        name="Earthquake",
        asking="When does the earthquake arrive?",
        title="Whitening shows it first",
        setting="Ocean waves keep the ground in Alaska swaying with strongly colored noise, until "
        "an earthquake arrives from Chile.",
        question="Slide the window until its left edge is where you think the first waves arrive.",
        answer="The sway is easy to predict, and the new waves aren't. **Whitening** takes away "
        "what the background predicts, and what is left grows well before the recording does.",
        show=single.seismogram,
        random=False,
    ),
    Step(
        name="Recap",
        title="What to remember",
        setting="- **Kurtosis** measures tails.\n"
        "- **Color** makes it vary more, so ordinary tests raise false alarms. The colored "
        "test allows for that.\n"
        "- Test channels **jointly**: each can look normal when the pair isn't.\n"
        "- **Whitening** shows what color hides.\n"
        "- After a rejection, ask **why**. A pass is only a lack of evidence.",
        show=simulated.recap,
        random=False,
    ),
)
