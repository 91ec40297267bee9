"""The analyses as they are exported."""

from mardia_core.causes.diagnose import diagnose as _diagnose
from mardia_core.channels import ranking, sources
from mardia_core.dependence import fit
from mardia_core.experiments import recorded
from mardia_core.locating import bands, events
from mardia_core.notebook.data import taking_any_data
from mardia_core.stats import kurtosis, pairs, prediction, published, samples, verdict, windows
from mardia_core.tails import laws, levels

channel_map = taking_any_data(pairs.channel_map)
diagnose = taking_any_data(_diagnose, drawn_on_data=True)
embed = taking_any_data(samples.embed, counts_rows=True)
find_events = taking_any_data(events.find_events, counts_rows=True, drawn_on_data=True)
find_sources = taking_any_data(sources.find_sources, counts_rows=True, drawn_on_data=True)
fit_copula = taking_any_data(fit.fit_copula)
fit_law = taking_any_data(laws.fit_law, drawn_on_data=True)
innovations = taking_any_data(prediction.innovations, counts_rows=True)
kurtosis_test = taking_any_data(kurtosis.kurtosis_test)
normality_test = taking_any_data(verdict.normality_test)
published_tests = taking_any_data(published.published_tests)
rank_channels = taking_any_data(ranking.rank_channels, needs_prepared=True)
records_like = taking_any_data(recorded.records_like)
scan = taking_any_data(windows.scan, counts_rows=True, drawn_on_data=True)
scan_bands = taking_any_data(bands.scan_bands)
tail_levels = taking_any_data(levels.tail_levels)
