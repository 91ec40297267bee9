"""Every speed figure, each beside its baseline: `python -m benchmarks.speed`."""

import argparse

from benchmarks import library_speed as library
from benchmarks.page_speed import cold_start, sliders, uploads
from benchmarks.tables import print_table


def main() -> None:
    measures = (
        library.closed_form, library.experiments, library.verdicts, library.many_channels,
        library.whole_command, library.real_sized, library.largest_file,
        library.cleaning_a_long_file, library.scan, library.locating, library.diagnoses,
        library.tails, library.sources, library.reading, sliders, uploads, cold_start,
    )  # fmt: skip
    sections = {measure.__name__: measure for measure in measures}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=sections, action="append")
    rows = (row for name in parser.parse_args().only or sections for row in sections[name]())
    print_table("Speed", ("Work", "Ours", "Baseline", "Ratio", "Target"), (r.cells() for r in rows))


if __name__ == "__main__":
    main()
