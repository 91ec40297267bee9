"""The channels one by one, ranked by the size of their effect."""

from dataclasses import dataclass, replace

from mardia_core.arrays import Progress
from mardia_core.causes.diagnose import axis_of, explain
from mardia_core.causes.results import Diagnosis
from mardia_core.errors import InputError
from mardia_core.parallel import stream
from mardia_core.preparation.prepared import Prepared
from mardia_core.stats.ranking import draws_to_reach
from mardia_core.stats.samples import as_samples
from mardia_core.stats.shape import effect_size
from mardia_core.stats.verdict import judge
from mardia_core.stats.views import choose_views


@dataclass(frozen=True, eq=False)
class RankedChannel:
    """Without a `diagnosis`, `error` says why the channel couldn't be tested."""

    index: int
    name: str
    effect: float
    diagnosis: Diagnosis | None
    error: str = ""


def rank_channels(
    prepared: Prepared, alpha: float, seed: int, progress: Progress | None = None
) -> tuple[RankedChannel, ...]:
    """Each is what `diagnose` gives for it alone, with the fewest draws that can reject."""
    samples, axis = as_samples(prepared), axis_of(prepared)

    def one(index: int) -> RankedChannel:
        name = samples.names[index]
        try:
            views = choose_views(samples.pick([index]), seed)
        except InputError as error:
            return RankedChannel(index, name, 0.0, None, str(error))
        verdict = judge(views, seed, alpha, draws_to_reach(alpha, 1))
        found = explain(samples.pick([index]), views, verdict, replace(axis, names=(name,)), seed)
        pairs = zip(verdict.parts[::2], verdict.parts[1::2], strict=True)
        effect = max(effect_size(b.statistic, s.statistic, 1) for b, s in pairs)
        return RankedChannel(index, name, effect, found)

    ranked = []
    # Short channels would only fight over the interpreter.
    for channel in stream(one, range(len(samples.names)), threaded=len(prepared.values) > 2**13):
        ranked.append(channel)
        if progress:
            progress(len(ranked) / len(samples.names))
    return tuple(sorted(ranked, key=lambda channel: -channel.effect))
