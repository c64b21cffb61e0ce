"""Values that stand for "no value", such as 999 or a filled-in mean, and blanks that stand for zero."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ldabcd.data.cells import MAX_LEVELS, as_codes, cell_as_word, has_number_dtype

# What surveys and instruments write. Zero is never among them: it is too often a real amount.
_CODE = re.compile(
    r"-[1-9]|[789]|-?(9+[5-9]|88+|77+|9{2,}\.9+)|-(66+|[1-9]00+)|-?3276[78]|65535|-?214748364[78]|-?\d{20,}"
)
_MOST_CODES = 5
# Fewer cells than this are a code only if they lie further out than the other values are wide.
_LEAST_CELLS = 5
_LEAST_ZEROS = 3
# With fewer other values than this, they must be the steps of a rating: 19, 49, 99 and 999 are prices.
_MANY_VALUES = 10
# A code stands this many of the nearest values' steps away, or is this many times as common as they are.
_APART = 4
# Where other values are this common too, a heap in the middle is a usual answer, as 12 years of school are.
_COARSE_SHARE = 0.08
_MEAN_ROUNDING = 0.005  # of the standard deviation; a true heap seldom lies this close to the others' mean
_ROUND_SHARE = 0.2  # by chance, a tenth of the values end in 0
# Zeros stand apart if the others' first percentile and least value exceed these shares of their median.
_FAR_LOW, _FAR_LEAST = 1 / 2, 1 / 4
# Or if they are few, and those two exceed these shares of the others' first decile: a tail that dies out.
_FEW_ZEROS, _THIN_LOW, _THIN_LEAST = 0.1, 0.55, 1 / 3
_LONG_CODE = 99  # shorter codes, such as 9 or -1, are too often real values to be told by distance alone
_FAR_WIDTHS = 10  # a few values show little of their range, so a rare code must lie this many widths out


@dataclass(frozen=True)
class Gaps:
    """The ``codes`` in a column that mean no value, and whether its blanks mean zero."""

    codes: tuple[str, ...] = ()
    blank_is_zero: bool = False

    def applied(self, column: pd.Series) -> pd.Series:
        """The column with zeros for blanks and blanks for codes."""
        if not (self.codes or self.blank_is_zero):
            return column
        if has_number_dtype(column):
            cells = column.to_numpy(float, na_value=np.nan)
            coded, blank = self._match(cells), np.isnan(cells)
        else:
            codes, words = as_codes(column)
            as_number = pd.to_numeric(np.array(words, object), errors="coerce")
            coded = np.append(np.isin(words, self.codes) | self._match(as_number), False)[codes]
            if not (coded.any() or self.blank_is_zero):
                return column
            cells, blank = column.to_numpy(object), codes < 0
        cells = np.where(blank & self.blank_is_zero, 0, cells)
        return pd.Series(np.where(coded, np.nan, cells), column.index)

    def _match(self, numbers: np.ndarray) -> np.ndarray:
        """Which of these numbers are codes."""
        is_code = np.zeros(len(numbers), bool)
        for code in pd.to_numeric(np.array(self.codes, object), errors="coerce").tolist():
            is_code |= np.abs(numbers - code) <= slack(code)
        return is_code


def slack(code: float) -> float:
    """How far a cell may lie from a code. In single precision, −99.9 is not quite itself."""
    return 1e-7 * abs(code) if code % 1 else 0.0


def placeholders(numbers: np.ndarray) -> tuple[str, ...]:
    """The codes among a column's known numbers: at either end, written as codes are, and set apart."""
    if not len(numbers) or not (_is_code(numbers.min()) or _is_code(numbers.max())):
        return ()
    values, counts = np.unique(numbers, return_counts=True)
    # The other end may hold codes too, which would make the values seem wide.
    lows, highs = _run_of_codes(values), _run_of_codes(values[::-1])
    below = _set_apart(values, counts, lows, highs)
    above = _set_apart(values[::-1], counts[::-1], highs, below)
    return tuple(map(_word, [*values[:below], *values[len(values) - above :]]))


def filler(numbers: np.ndarray, sample: np.ndarray) -> tuple[str, ...]:
    """The mean or median, if blanks were filled with it: a lone heap, at the very centre of the others.

    ``sample`` is a part of the known ``numbers``, to find a heap in quickly.
    """
    values, counts = np.unique(sample, return_counts=True)
    if len(values) < _MANY_VALUES:
        return ()
    top, second = counts.argmax(), np.sort(counts)[-2]
    is_lone = counts[top] > _APART * (second + np.sqrt(second))
    if not (is_lone and values[top] and second < _COARSE_SHARE * (len(sample) - counts[top])):
        return ()
    heap, others = float(values[top]), numbers[numbers != values[top]]
    below, above = others[others < heap], others[others > heap]
    with np.errstate(over="ignore", invalid="ignore"):
        mean, median, spread = others.mean(), np.median(others), sample.std()
        is_mean = abs(mean - heap) < _MEAN_ROUNDING * spread < np.inf
        is_rounded = any(_rounds_to(heap, centre, spread, others) for centre in (mean, median))
    is_median = len(below) and len(above) and below.max() <= median <= above.min()
    word = f"{heap:.9g}" if float(f"{heap:.9g}") % 1 else cell_as_word(heap)
    return (word,) if is_mean or is_median or is_rounded else ()


def _rounds_to(heap: float, centre: float, spread: float, others: np.ndarray) -> bool:
    """Whether the heap is the centre, rounded to a unit that few other values are rounded to."""
    if not 0 < abs(centre - heap) < spread / 2 < np.inf:
        return False
    unit = 10 ** np.ceil(np.log10(2 * abs(centre - heap)))
    ones, tens = (np.abs((np.append(others, heap) / u + 0.5) % 1 - 0.5) < 1e-4 for u in (unit, 10 * unit))
    is_habit = ones.mean() > _ROUND_SHARE or (tens[-1] and tens.sum() > _LEAST_CELLS + ones.sum() / 4)
    # A week of 40 hours is no rounded 38: two digits must be left, unless the unit is small for the column.
    return bool(ones[-1] and not is_habit and unit <= max(abs(centre) / 10, spread / 2))


def zeros_apart(numbers: np.ndarray) -> int:
    """How many cells are 0, if the other values thin out and end well above 0, as weights do."""
    zeros = int(np.count_nonzero(numbers == 0))
    if not _LEAST_ZEROS <= zeros < len(numbers) / 2 or numbers.min() < 0:
        return 0
    others = numbers[numbers != 0]
    least, (low, tenth, middle) = others.min(), np.quantile(others, [0.01, 0.1, 0.5])
    is_far = middle > low > _FAR_LOW * middle and least > _FAR_LEAST * middle
    # True zeros in an amount or count are many, or its values run on down to 0, or start with a heap.
    is_thinning = zeros < _FEW_ZEROS * len(numbers) and low > least > _THIN_LEAST * tenth
    is_thinning &= low > _THIN_LOW * tenth
    distinct = len(pd.unique(others))
    return zeros if (is_far and distinct >= _MANY_VALUES) or (is_thinning and distinct > MAX_LEVELS) else 0


def _word(value: float) -> str:
    """To seven digits, since single precision holds −99.9 as −99.90000153."""
    return cell_as_word(float(value)) if value % 1 == 0 else f"{value:.7g}"


def _is_code(value: float) -> bool:
    return _CODE.fullmatch(_word(value)) is not None


def _run_of_codes(values: np.ndarray) -> int:
    """How many values from this end are written as codes, and lie on the far side of zero."""
    outward = np.sign(values[0] - values[-1])
    is_code = [_is_code(value) and np.sign(value) == outward for value in values[:_MOST_CODES]]
    return [*is_code, False].index(False)


def _set_apart(values: np.ndarray, counts: np.ndarray, most: int, other_end: int) -> int:
    """How many of the first ``most`` values are codes."""
    end = len(values) - other_end
    for taken in range(most, 0, -1):
        rest = values[taken:end] if end - taken >= 2 else values[taken:]
        if len(rest) >= 2 and _are_codes(values[:taken], counts[:taken].sum(), rest, counts[taken:]):
            return taken
    return 0


def _are_codes(codes: np.ndarray, cells: int, rest: np.ndarray, rest_counts: np.ndarray) -> bool:
    gap, width = abs(codes[-1] - rest[0]), abs(rest[0] - rest[-1])
    if cells < _LEAST_CELLS:
        return bool(
            abs(codes[-1]) >= _LONG_CODE and gap > width * (1 if len(rest) >= _MANY_VALUES else _FAR_WIDTHS)
        )
    if rest.min() in (0, 1) and width == len(rest) - 1 <= _MANY_VALUES and (rest % 1 == 0).all():
        # A rating. An engine's 8 cylinders are no code, and nor is the −1 of a scale from −1 to 1.
        return bool(gap > 1 and codes[0] not in (7, 8))
    if len(rest) < _MANY_VALUES or 0 < codes[0] < 10:
        return bool(codes[-1] <= -_LONG_CODE and gap > width)
    if codes[0] < 0 <= rest.min() and cells > _APART * rest_counts[:_APART].mean():
        return True
    step = abs(rest[0] - rest[_APART]) / _APART
    return bool(gap > _APART * step and (abs(codes[-1]) > 10 or rest.min() >= 0))
