"""Workbooks: xlsx, xls and ods."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from mardia_core.errors import InputError
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.phrases import excerpt
from mardia_core.recordings.tables.layout import NoTableError
from mardia_core.recordings.tables.sheet_grid import sheet_grid
from mardia_core.recordings.tables.sheet_sizes import check_sheet_sizes
from mardia_core.recordings.tables.table import check_options, read_table
from mardia_core.text import quoted

# A sheet with fewer rows than this is more likely a cover or a summary than the data.
_ROWS_OF_A_RECORDING = 30


def read(data: bytes, options: ReadOptions) -> Recording:
    check_options(options)
    with _decoding():
        check_sheet_sizes(data)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    names = tuple(sheet.name for sheet in sheets)
    if options.part is None:
        sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
        recording = _read_first_table(workbook, [sheet.name for sheet in sheets], options)
    elif options.part in names:
        recording = _read_sheet(workbook, options.part, options)
    else:
        raise InputError(
            f"There is no sheet {excerpt(options.part)}. The sheets are {quoted(names, 40)}."
        )
    return replace(recording, format="workbook", parts=names)


def _read_first_table(
    workbook: CalamineWorkbook, names: list[str], options: ReadOptions
) -> Recording:
    recordings, errors = [], []
    for name in names:
        try:
            recordings.append(_read_sheet(workbook, name, options))
        except InputError as error:
            errors.append(error)
            continue
        if _length(recordings[-1]) >= _ROWS_OF_A_RECORDING:
            break
    if not recordings:
        raise next((e for e in errors if not isinstance(e, NoTableError)), _no_table())
    recording = max(recordings, key=_length)
    if len(names) == 1:
        return recording
    others = quoted([name for name in names if name != recording.part])
    note = f"Read the sheet {quoted([str(recording.part)])}. The workbook also has {others}."
    return replace(recording, notes=(note, *recording.notes))


def _no_table() -> InputError:
    return InputError(
        "No table of numbers was found in any sheet. Each channel needs a column of its own, with "
        "at least two numbers. If whole lines of a CSV file stand in single cells, split them with "
        "Text to Columns, or read that file itself."
    )


def _length(recording: Recording) -> int:
    return recording.channels[0].values.size


def _read_sheet(workbook: CalamineWorkbook, name: str, options: ReadOptions) -> Recording:
    notes: list[str] = []
    with _decoding():
        grid = sheet_grid(workbook.get_sheet_by_name(name), options.decimal, notes)
    return replace(read_table(grid, options, notes), part=name)


@contextmanager
def _decoding() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError as error:
        raise InputError("The workbook has a password. Save a copy without one.") from error
    except BaseException as error:  # a panic in the decoder is no Exception
        raise InputError(
            "The file is damaged, or is not a workbook. Save it again as xlsx or CSV; if it is "
            "an archive, unpack it first."
        ) from error
