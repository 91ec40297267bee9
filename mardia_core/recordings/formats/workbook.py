"""Workbooks: xlsx, xls and ods."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from mardia_core.errors import InputError
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.signals.screening import NoTableError
from mardia_core.recordings.tables.sheets.export import sheet_grid
from mardia_core.recordings.tables.sheets.sizes import size_checked_workbook
from mardia_core.recordings.tables.table import ROWS_OF_A_RECORDING, read_table
from mardia_core.text import excerpt, quoted


def read(data: bytes, options: ReadOptions) -> Recording:
    book = _Workbook(data)
    if options.part is None:
        return _likeliest(book, options)
    if options.part in book.names:
        return book.read(options.part, replace(options, part=None))
    if (table := re.fullmatch(r"(.*?), (Table \d.*)", options.part)) and table[1] in book.names:
        return book.read(table[1], replace(options, part=table[2]))
    raise InputError(
        f"There is no sheet {excerpt(options.part)}. The sheets are {quoted(book.names, 40)}."
    )


class _Workbook:
    def __init__(self, data: bytes) -> None:
        self._open = lru_cache(1)(lambda safe: CalamineWorkbook.from_filelike(io.BytesIO(safe)))
        with _decoding():
            self._safe_for = size_checked_workbook(data)
            sheets = self._open(self._safe_for(None)).sheets_metadata
        self.names = [sheet.name for sheet in sheets if sheet.typ == SheetTypeEnum.WorkSheet]
        self.hidden = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]
        self.short: set[str] = set()  # the sheets known to have too few rows for a recording

    def read(self, name: str, options: ReadOptions) -> Recording:
        notes: list[str] = []
        with _decoding():
            sheet = self._open(self._safe_for(name)).get_sheet_by_name(name)
            grid = sheet_grid(sheet, options.decimal, notes)
        if grid.height <= ROWS_OF_A_RECORDING:
            self.short.add(name)
        recording = read_table(grid, options, notes)
        parts, after = list(self.names), self.names.index(name) + 1
        parts[after:after] = [f"{name}, {table}" for table in recording.parts]
        part = f"{name}, {recording.part}" if recording.part else name
        return replace(recording, format="workbook", parts=tuple(parts), part=part)


def _likeliest(book: _Workbook, options: ReadOptions) -> Recording:
    """The first visible sheet of some length, or else the longest. Hidden ones come last."""
    recordings: dict[str, Recording] = {}
    refusals: dict[str, InputError] = {}
    for name in sorted(book.names, key=book.hidden.__contains__):
        if name in book.hidden and (recordings.keys() | refusals.keys()) - set(book.hidden):
            break
        try:
            recordings[name] = book.read(name, options)
        except NoTableError:
            continue
        except InputError as error:
            refusals[name] = error
            # A long sheet would have been the one to read, unless it lacks a column asked for.
            if name not in book.short and not (options.time_column or options.signal_columns):
                raise _refusal(book, name, error) from error
        if name in recordings and recordings[name].channels[0].values.size >= ROWS_OF_A_RECORDING:
            break
    if refusals and not recordings:
        raise _refusal(book, *next(iter(refusals.items())))
    if not recordings:
        raise InputError(
            "No table of numbers was found in any sheet. Each channel needs a column of its own, "
            "with at least two numbers. If whole lines of a CSV file stand in single cells, split "
            "them with Text to Columns, or read that file itself."
        )
    chosen = max(recordings, key=lambda name: recordings[name].channels[0].values.size)
    notes = [f"The sheet {excerpt(name)} can't be read. {why}" for name, why in refusals.items()]
    if others := [name for name in book.names if name != chosen]:
        sheet = f"{'hidden ' if chosen in book.hidden else ''}sheet {quoted([chosen])}"
        notes.insert(0, f"Read the {sheet}. The workbook also has {quoted(others)}.")
    return replace(recordings[chosen], notes=(*notes, *recordings[chosen].notes))


def _refusal(book: _Workbook, name: str, error: InputError) -> InputError:
    others = quoted([other for other in book.names if other != name], 12)
    choice = f"The sheet {excerpt(name)} can't be read. {error} Or choose another: {others}."
    return InputError(choice) if others else InputError(str(error))


@contextmanager
def _decoding() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError as error:
        raise InputError("The workbook has a password. Save a copy without one.") from error
    except BaseException as error:  # a panic in the decoder is no Exception
        raise InputError(
            "The file is damaged, or is not a workbook. Save it again as xlsx or CSV."
        ) from error
