"""Types columns, and reads those of numbers: plain cells by Arrow at once, the others one by one."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...errors import Fix, InputError
from .grid import Cells, Grid, Mask, as_mask, spread
from .log import Log
from .numbers import MARKS, PATTERNS, CellKind, is_missing, kind_of, read_figure
from .options import DecimalMark

Numbers = NDArray[np.float64]
SAMPLED_CELLS = 7
SAMPLED_COLUMNS = 40
COLUMNS_AT_ONCE = 32
# The codes that data libraries write for a missing figure.
MISSING_CODES = (-99.99, -999.0, -999.99, -9999.0, -99999.0)
_PLAIN = re.compile(r"(?:-?[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?)?")
_EITHER_WAY = r"^\D*[1-9][0-9]{0,2}[.,][0-9]{3}\D*$"
_NO_TEXT = pa.scalar(None, pa.string())


@dataclass(frozen=True, eq=False)
class Figures:
    values: Numbers
    """As written: 5% is 5."""
    percent: bool = False
    currency: str | None = None


def column_kind(cells: Cells) -> CellKind:
    """What most of the filled cells are. A few decide, unless they disagree."""
    kinds = Counter(map(kind_of, cells.sample(SAMPLED_CELLS)))
    if kinds["number"] and not kinds["text"] and not kinds["date"]:
        return "number"
    distinct = cells.texts().unique()
    texts = distinct.take(spread(len(distinct), 200)).to_pylist()
    kinds = Counter(map(kind_of, texts))
    letters = sum(len(text) == 1 and text.isalpha() for text in texts)
    if kinds["number"] >= max(kinds["text"], kinds["date"], 1):
        return "number"
    if kinds["date"] > kinds["text"]:
        return "date"
    return "text" if kinds["text"] or letters else "blank"


def decimal_mark(columns: Sequence[Cells], log: Log) -> DecimalMark:
    """The mark under which most cells are numbers. The separator says nothing about it."""
    written = [each for cells in columns if len(each := _written(cells))]
    mark = log.options.decimal
    if mark is None:
        few = (written[place].sample(30) for place in spread(len(written), SAMPLED_COLUMNS))
        mark = _by_evidence(few) or _by_evidence(map(_telling, written)) or _by_size(written, log)
    if mark or log.options.decimal:
        log.note(f"The decimal mark is a {mark}.")
        log.offer("decimal", {each: each for each in MARKS}, mark)
    return mark or "point"


def _written(cells: Cells) -> Cells:
    if cells.grid.typed is None:
        return cells
    keep = ~cells.grid.typed[cells.places]
    return Cells(cells.grid, cells.places[keep], cells.lines[keep])


def _telling(cells: Cells) -> list[str]:
    """Some cells whose marks could settle it."""
    texts = cells.texts()
    marked = texts.filter(pc.match_substring_regex(texts, "[.,][0-9]"))
    found: list[str] = marked.filter(pc.invert(pc.match_substring_regex(marked, _EITHER_WAY)))[
        :30
    ].to_pylist()
    return found


def _by_evidence(columns: Iterable[list[str]]) -> DecimalMark | None:
    votes: Counter[DecimalMark] = Counter()
    for texts in columns:
        for figure in filter(None, (read_figure(text) for text in texts if "." in text or "," in text)):
            marks = [mark for mark in MARKS if figure.value(mark) is not None]
            votes.update(marks if len(marks) == 1 else [])
    return votes.most_common(1)[0][0] if votes else None


def _by_size(columns: Sequence[Cells], log: Log) -> DecimalMark | None:
    """For figures like 1,234 alone. `None` if no figure has a mark at all."""
    examples: dict[str, str] = {}
    for cells in columns:
        texts = cells.texts()
        for mark, (_, group) in MARKS.items():
            marked = as_mask(pc.match_substring_regex(texts, f"[0-9][{group}][0-9]{{3}}"))
            # 987 in one column with 1,012 shows that the comma parts thousands.
            if (
                marked.any()
                and pc.match_substring_regex(texts, r"^[^0-9.,]*[5-9][0-9]{2}[^0-9.,]*$").true_count
            ):
                return mark
            if marked.any():
                examples.setdefault(group, cells.quote(int(marked.argmax())))
    fixes = [Fix(f"Read with a decimal {mark}", {"decimal": mark}) for mark in MARKS]
    if "," in examples:
        log.offer("decimal", {each: each for each in MARKS}, None)
        raise InputError(f"{examples[',']}, where the comma could mark decimals or thousands.", fixes=fixes)
    if examples:
        log.doubt(f"{examples['.']}, where the point is taken to mark decimals and not thousands.", fixes[1])
    return "point" if examples else None


def read_figures(cells: Cells, name: str, mark: DecimalMark, log: Log, codes: bool = True) -> Figures:
    """Words are blanks, with a doubt. A cell with digits that is no number is refused."""
    texts = cells.texts()
    plain = _plain(texts) if mark == "point" else None
    figures = _decorated(cells, texts, name, mark, log) if plain is None else Figures(plain)
    return _checked(figures, cells, name, mark, log, codes)


def read_columns(grid: Grid, names: dict[int, str], mark: DecimalMark, log: Log) -> Iterator[Figures]:
    """Neighbouring columns lie side by side in memory, so plain ones are read several at a time."""
    columns = list(names)
    for start in range(0, len(columns), COLUMNS_AT_ONCE):
        batch = columns[start : start + COLUMNS_AT_ONCE]
        plain = _plain(grid.texts.take(grid.places[:, batch].ravel())) if mark == "point" else None
        block = None if plain is None else plain.reshape(-1, len(batch)).T.copy()
        for place, column in enumerate(batch):
            if block is None:
                yield read_figures(grid.column(column), names[column], mark, log)
            else:
                yield _checked(Figures(block[place]), grid.column(column), names[column], mark, log, True)


def _checked(figures: Figures, cells: Cells, name: str, mark: DecimalMark, log: Log, codes: bool) -> Figures:
    values = figures.values
    if np.isinf(values).any():
        raise _not_a_number(cells, int(np.isinf(values).argmax()), name, mark, log)
    if codes and (values <= MISSING_CODES[0]).any() and (coded := np.isin(values, MISSING_CODES)).any():
        log.note(f"{values[coded][0]:g} marks a missing figure.")
        return Figures(np.where(coded, np.nan, values), figures.percent, figures.currency)
    return figures


def _cast(texts: pa.StringArray) -> Numbers:
    values: Numbers = texts.cast(pa.float64()).to_numpy(zero_copy_only=False)
    return values


def _plain(texts: pa.StringArray) -> Numbers | None:
    # A cast that fails is slow, so a few cells are tried first.
    if not all(_PLAIN.fullmatch(text) for text in texts[:3].to_pylist()):
        return None
    filled = pc.binary_length(texts).cast(pa.bool_())
    try:
        return _cast(pc.if_else(filled, texts, _NO_TEXT) if filled.false_count else texts)
    except pa.ArrowInvalid:
        return None


def _decorated(cells: Cells, texts: pa.StringArray, name: str, mark: DecimalMark, log: Log) -> Figures:
    point, group = MARKS[mark]
    simple = pc.match_substring_regex(texts, rf"^\$?-?{PATTERNS[mark]}%?$")
    bare = pc.replace_substring(pc.ascii_trim(pc.if_else(simple, texts, _NO_TEXT), "$%"), group, "")
    values = _cast(bare if point == "." else pc.replace_substring(bare, point, ".")).copy()
    percent, done = as_mask(pc.ends_with(texts, "%")).copy(), as_mask(simple)
    if cells.grid.typed is not None:
        typed = cells.grid.typed[cells.places]
        values[typed], done = _cast(texts.filter(typed)), done | typed
    rest = Cells(cells.grid, cells.places[~done], cells.lines[~done])
    values[~done], percent[~done], currency = _one_by_one(rest, name, mark, log)
    if currency and not currency.endswith("D") and pc.match_substring_regex(texts, r"^[-(]?\$").true_count:
        log.doubt(f"The figures of {name} are in more than one currency: {currency}, $.", about=[name])
        currency = None
    if group in "".join(cells.sample(SAMPLED_CELLS)) and not log.options.decimal:
        _check_thousands(cells, texts, name, mark, log)
    counted = ~np.isin(np.nan_to_num(values), (0, *MISSING_CODES))
    if percent[counted].any() and not percent[counted].all():
        culprit = cells.quote(int((counted & ~percent).argmax()))
        raise InputError(
            f"Only some figures of {name} have a percent sign. {culprit}. Give it to all or to none."
        )
    return Figures(values, bool(percent[~np.isnan(values)].any()), currency)


def _check_thousands(cells: Cells, texts: pa.StringArray, name: str, mark: DecimalMark, log: Log) -> None:
    """A column from elsewhere may use the other mark, and would be a thousand times too large."""
    if any(MARKS[mark][0] in text for text in cells.sample(SAMPLED_CELLS)):
        return
    figures = pc.match_substring_regex(texts, "[0-9]")
    if pc.match_substring_regex(texts, _EITHER_WAY).true_count == figures.true_count:
        example = cells.quote(int(as_mask(figures).argmax()))
        log.doubt(
            f"{example} for {name}. It is read as thousands, since other columns have a decimal {mark}.",
            about=[name],
        )


def _one_by_one(cells: Cells, name: str, mark: DecimalMark, log: Log) -> tuple[Numbers, Mask, str | None]:
    codes, texts = cells.distinct()
    values, percent = np.full(len(texts), np.nan), np.zeros(len(texts), bool)
    currencies, words = set(), []
    for code, text in enumerate(texts):
        figure = read_figure(text)
        if figure and (value := figure.value(mark)) is not None:
            values[code], percent[code] = value, figure.percent
            currencies.add(figure.currency)
        elif not is_missing(text):
            if any(map(str.isdigit, text)) or text.lower().lstrip("+-") in ("inf", "infinity", "∞"):
                raise _not_a_number(cells, int((codes == code).argmax()), name, mark, log)
            words.append(code)
    if words:
        told = next((each.message for each in log.doubts if "Words are taken as blank" in each.message), None)
        example = cells.quote(int((codes == words[0]).argmax()))
        log.doubt(told or f"{example} for {name}. Words are taken as blank.", about=[name])
    stated = sorted(filter(None, currencies))
    if len(stated) > 1:
        log.doubt(f"The figures of {name} are in more than one currency: {', '.join(stated)}.", about=[name])
    return values[codes], percent[codes], stated[0] if len(stated) == 1 else None


def _not_a_number(cells: Cells, position: int, name: str, mark: DecimalMark, log: Log) -> InputError:
    fixes = log.fixes("decimal", "Read with a decimal {}") if read_figure(cells[position]) else []
    message = f"{cells.quote(position)} for {name}, which is not a number with a decimal {mark}."
    return InputError(f"{message} Correct it, or leave it blank.", fixes=fixes)
