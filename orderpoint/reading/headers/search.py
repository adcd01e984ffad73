"""Which of a file's first rows is the header."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from orderpoint.reading import limits
from orderpoint.reading.headers.date_labels import parse_label
from orderpoint.reading.headers.layout import Layout, read_header
from orderpoint.reading.headers.names import roles_named
from orderpoint.reading.headers.period_headings import (
    Row,
    date_in,
    parts_of_year,
    under_years,
    year_in_titles,
)
from orderpoint.reading.headers.schemas import Schema
from orderpoint.reading.options import ReadingOptions

_FIGURE = re.compile(r"\W{0,2}\d[\d\s.,:/T+'-]*\W{0,2}")
_MOST_HEADER_ROWS = 3


def find_header(
    rows: Sequence[Row], schema: Schema, options: ReadingOptions, sheet: str = ""
) -> tuple[int, Layout]:
    """The position and meaning of the best header. Of one that spans rows, the last of them."""
    best, layout = 0, Layout([], schema)
    head = rows[: limits.ROWS_ABOVE_HEADER + 1]
    widths = sorted(_filled(row) for row in head[-20:] if _filled(row))
    usual = widths[len(widths) // 2] if widths else 0

    def merit(candidate: Layout) -> tuple[bool, bool, int]:
        whole, known, filled = candidate.score
        return whole, whole or filled > usual / 2, known  # a title is narrower than its table

    past_data = False
    for position, row in enumerate(head):
        if layout.score[2] >= max(2, _filled(row) - 1) and _is_data(row):
            past_data = True
            continue
        may_widen = layout.score[2] < 2 or (
            layout.missing and not past_data and not any(map(is_figure, row))
        )
        for candidate, continues in _readings(rows, position, schema, options):
            wider = may_widen and candidate.score[2] > layout.score[2]
            wins_ties = wider or (continues and best == position - 1)
            if merit(candidate) > merit(layout) or (
                wins_ties and merit(candidate) == merit(layout)
            ):
                best, layout = position, candidate
        whole, known, filled = layout.score
        if whole and known > max(2, 0.7 * filled) and position > best:
            break
    titles = [sheet, *(cell for row in rows[:best] for cell in row)]
    layout = _with_title_year(layout, titles, options)
    if layout.missing and layout.score[2] <= 2:
        layout.late_header = _late_header(rows, schema, options)
    return best, layout


def late_header(name: str, row: int) -> str:
    return (
        f"{name} has its header in row {row}, past the limit of {limits.ROWS_ABOVE_HEADER} rows "
        "above it. Delete some of those rows."
    )


def is_figure(cell: str) -> bool:
    """Whether a cell is a number or a date."""
    return bool(_FIGURE.fullmatch(cell.strip())) or (len(cell) < 30 and bool(parse_label(cell)))


def _filled(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _is_data(row: Row) -> bool:
    """A date or two beside a quantity, whatever words stand with them."""
    figures = [cell for cell in row if is_figure(cell)]
    dates = [cell for cell in figures if not cell.strip().isdigit() and date_in(cell.strip())]
    return 1 <= len(dates) < len(figures) and len(dates) <= max(2, len(row) / 4)


def _readings(
    rows: Sequence[Row], position: int, schema: Schema, options: ReadingOptions
) -> Iterator[tuple[Layout, bool]]:
    """The row as a header, alone and with those above it; and whether it only adds to those."""
    row = rows[position]
    yield (
        read_header(under_years(rows[position - 1], row) if position else row, schema, options),
        False,
    )
    below = rows[position + 1] if position + 1 < len(rows) else []
    heads_figures = any(a.strip() and is_figure(b) for a, b in zip(row, below, strict=False))
    if not heads_figures or any(map(is_figure, row)):
        return
    joined = row
    for above in reversed(rows[max(0, position + 1 - _MOST_HEADER_ROWS) : position]):
        if _filled(above) < 2 or _is_data(above):
            return
        joined = _stacked(above, joined)
        layout = read_header(joined, schema, options)
        item = layout.roles.get("item", (0,))[0]
        upper, lower = (r[item].strip() if item < len(r) else "" for r in (above, row))
        if not upper or not lower:
            yield layout, True
        elif len(lower) > 1 and (roles_named(lower) or roles_named(f"{upper} {lower}")):
            yield layout, True  # else the lower row is the first item


def _stacked(above: Row, row: Row) -> Row:
    """One heading a column. A heading above a group of columns is written over the first.

    >>> _stacked(["Item", "Posting", "Quantity", ""], ["", "date", "in", "out"])
    ['Item', 'Posting date', 'Quantity in', 'Quantity out']
    """
    headings, group = [], ""
    for position in range(max(len(above), len(row))):
        upper, lower = (r[position].strip() if position < len(r) else "" for r in (above, row))
        group = upper or (lower and group)
        forms = (f"{group} {lower}".strip(), lower, upper)
        known = (form for form in forms if roles_named(form))
        headings.append(
            forms[0] if date_in(group) or not lower else next(known, forms[0] if upper else lower)
        )
    return headings


def _late_header(rows: Sequence[Row], schema: Schema, options: ReadingOptions) -> int | None:
    for position in range(limits.ROWS_ABOVE_HEADER + 1, len(rows)):
        if _filled(rows[position]) > 1 and not _is_data(rows[position]):
            whole, known, _ = read_header(rows[position], schema, options).score
            if whole and known > 1:
                return position + 1
    return None


def _with_title_year(layout: Layout, titles: Sequence[str], options: ReadingOptions) -> Layout:
    if not layout.schema.wide or "date" not in layout.missing:
        return layout
    parts, year = parts_of_year(layout.header), year_in_titles(titles)
    if not parts or not year:
        return layout
    header = [f"{name} {year}" if p in parts else name for p, name in enumerate(layout.header)]
    return replace(read_header(header, layout.schema, options), title_year=year)
