"""The sheets of an XLSX workbook. Its size is checked before the reader is let loose on it."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

from linkwright.problems.syntax.forms import matching_name
from linkwright.problems.tables.rows import MOST_COLUMNS, Row, Table, clean_cell, limited, too_many_rows
from linkwright.problems.values.errors import InputError, quoted, suggestion

MOST_UNPACKED_BYTES = 50_000_000
MOST_CELLS = 2_000_000  # in the rectangle from A1 to a sheet's last value, which the reader lays out in full

_CELL = re.compile(rb"<(?:\w+:)?c(\s[^<>]*)?(?<!/)>(?:\s*<(?:\w+:)?v>(\d{1,9})<)?")
_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{1,9})(\d{1,12})["']""")
_SHARED = re.compile(rb"""\st\s*=\s*["']s["']""")
_ERROR_CELL = re.compile(rb'(<c [^<>]*?)t="e"')
_UNWORKED_FORMULA = re.compile(
    rb'<c (r="\w+")(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)


def read_sheets(name: str, data: bytes, sheet: str | None, most_rows: int) -> list[Table]:
    """The named sheet of a workbook, or else its visible ones, with every cell as text."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    parts = _unpacked(name, data)
    _check_size(name, parts, most_rows)
    try:
        workbook = CalamineWorkbook.from_filelike(_with_errors_as_text(parts))
        titles = [each.name for each in workbook.sheets_metadata if each.visible == SheetVisibleEnum.Visible]
        if sheet is not None:
            title = matching_name(sheet, workbook.sheet_names)
            if title is None:
                remedy = suggestion(sheet, workbook.sheet_names)
                raise InputError.at(name, None, f"there is no sheet {quoted(sheet)}. {remedy}")
            titles = [title]
        sheets = ((title, workbook.get_sheet_by_name(title, load_merged_cells=True)) for title in titles)
        tables = [Table(name, limited(_rows(each), name, most_rows), sheet=title) for title, each in sheets]
    except (CalamineError, OverflowError):
        raise _damaged(name) from None
    return [table for table in tables if table.rows] or tables[:1] or [Table(name, ())]


def _damaged(name: str) -> InputError:
    message = "this workbook is damaged, locked or in another format. Save it again as XLSX or CSV."
    return InputError.at(name, None, message)


def _too_large(name: str, what: str) -> InputError:
    return InputError.at(name, None, f"{what}. Save only the rows and columns that are needed.")


def _rows(sheet: Any) -> Iterator[Row]:
    values = sheet.to_python(skip_empty_area=False)
    # A cell merged down a column holds for each of its rows.
    for (top, left), (bottom, right) in (sheet.merged_cell_ranges or ())[:10_000]:
        if left == right and top < len(values) and left < len(values[top]):
            for row in values[top + 1 : min(bottom + 1, top + 1000)]:
                row[left] = values[top][left]
    for line, row in enumerate(values, 1):
        numeric = frozenset(index for index, value in enumerate(row) if type(value) in (int, float))
        # A spreadsheet keeps 15 digits. Any more are the dust of a formula.
        cells = [
            f"{each:.15g}" if index in numeric else clean_cell(str(each)) for index, each in enumerate(row)
        ]
        while cells and not cells[-1]:
            cells.pop()
        yield Row(line, tuple(cells), numeric)


def _unpacked(name: str, data: bytes) -> dict[str, bytes]:
    parts = {}
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            size = sum(member.file_size for member in members)
            for member in members if size <= MOST_UNPACKED_BYTES else ():
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise zipfile.BadZipFile
                # A stated size may lie, so no more than that is read.
                with archive.open(member) as part:
                    parts[member.filename] = part.read(member.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise _damaged(name) from None
    if size > MOST_UNPACKED_BYTES:
        raise _too_large(name, f"it unpacks to more than {MOST_UNPACKED_BYTES // 10**6} MB")
    if "xl/workbook.xml" not in parts:
        raise _damaged(name)
    return {path: part for path, part in parts.items() if path.endswith((".xml", ".rels"))}


def _with_errors_as_text(parts: dict[str, bytes]) -> io.BytesIO:
    """The reader gives `#N/A`, and a formula never worked out, as empty cells, which would take a default."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for path, part in parts.items():
            if b"sheetData" in part:
                part = _ERROR_CELL.sub(rb'\1t="str"', part)
                part = _UNWORKED_FORMULA.sub(rb'<c \1 t="str"><v>#FORMULA WITH NO VALUE</v></c>', part)
            archive.writestr(path, part)
    packed.seek(0)
    return packed


def _check_size(name: str, parts: dict[str, bytes], most_rows: int) -> None:
    shared = next((part for path, part in parts.items() if path.lower().endswith("sharedstrings.xml")), b"")
    lengths = [len(text) for text in shared.split(b"si>")[1::2]]
    cells = text_bytes = 0
    for sheet in (part for part in parts.values() if b"sheetData" in part):
        last_row = last_column = 0
        for count, cell in enumerate(_CELL.finditer(sheet), 1):
            if reference := _REFERENCE.search(cell[1] or b""):
                last_row = max(last_row, int(reference[2]))
                last_column = max(last_column, _column_number(reference[1]))
            elif count == 1:
                last_row, last_column = _unnumbered_extent(sheet)
            if cell[2] and int(cell[2]) < len(lengths) and _SHARED.search(cell[1] or b""):
                text_bytes += lengths[int(cell[2])]
            if last_column > MOST_COLUMNS:
                raise _too_large(name, f"there are more than {MOST_COLUMNS} columns")
            if last_row > 5 * most_rows:
                raise too_many_rows(name, last_row, most_rows)
            if cells + max(last_row * last_column, count) > MOST_CELLS:
                raise _too_large(name, f"its sheets span more than {MOST_CELLS:,} cells")
        cells += last_row * last_column
    if text_bytes > MOST_UNPACKED_BYTES:
        raise _too_large(name, f"its text unpacks to more than {MOST_UNPACKED_BYTES // 10**6} MB")


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters.upper()[::-1]))


def _unnumbered_extent(sheet: bytes) -> tuple[int, int]:
    """Rows and columns of a sheet whose cells do not say where they are."""
    rows = re.split(rb"<(?:\w+:)?row\b", sheet, maxsplit=MOST_CELLS)[1:]
    numbers = (int(match[1]) for row in rows if (match := re.match(rb"""[^<>]*\br=["'](\d{1,12})""", row)))
    widths = (len(re.findall(rb"<(?:\w+:)?c\b", row)) for row in rows)
    return max(len(rows), max(numbers, default=0)), max(widths, default=0)
