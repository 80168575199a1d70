"""A table of records as applicants: their variables, outcomes and samples. No row or column goes unexplained."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ratesdesk.analyses.common import data_notes
from ratesdesk.core import (
    Array,
    Column,
    Dataset,
    Floats,
    InputError,
    Note,
    Progress,
    Settings,
    count,
    info,
    listing,
    setting,
    shorten,
    warning,
)
from ratesdesk.files.reading import STRAY_TEXT, address, as_numbers, records_of, sheet_rows
from ratesdesk.quant.credit import Sample, Variable, screen, stratified

_FEWEST = 10  # of each class, in development
_TARGET = re.compile(r"(?i)bad|default|target|status|creditab|outcome|^(class|y)$")
_BAD, _YES, _NO = {"bad", "1", "yes", "true", "default", "defaulted"}, {"1", "yes", "true"}, {"0", "no", "false", ""}


@dataclass(frozen=True)
class BookChoices(Settings):
    target: str | None = setting(None, "Target", "The column that says who defaulted.", offers="columns")
    bad: str | None = setting(None, "Bad value", "The target's value for a default.", offers="outcomes")
    exclude: tuple[str, ...] = setting((), "Left out", "Columns that no model may use.", offers="columns", blank="None")
    validation: str | None = setting(
        None, "Validate on", "A column in which 1 marks a validation row.", offers="columns", blank="A random third"
    )
    out_of_time: str | None = setting(
        None, "Or by date", "A column of dates. The latest rows are held out.", offers="dates", blank="No"
    )
    validation_from: datetime.date | None = setting(
        None, "Validate from", "The first date held out.", blank="The last third", advanced=True, of_table=True
    )
    indeterminate: tuple[str, ...] = setting(
        (),
        "Neither",
        "Values of the target that are neither good nor bad. Their rows are left out.",
        offers="outcomes",
        blank="None",
        advanced=True,
    )
    weight: str | None = setting(
        None, "Weights", "A column of sampling weights.", offers="columns", blank="Equal", advanced=True
    )
    categorical: tuple[str, ...] = setting(
        (), "Numbers as codes", "Columns of numbers that have no order.", offers="columns", blank="None", advanced=True
    )
    numeric: tuple[str, ...] = setting(
        (),
        "Text as numbers",
        "Columns that are numbers, with any text blank.",
        offers="columns",
        blank="None",
        advanced=True,
    )
    seed: int = setting(1, "Seed", "For the random third and the cross-validation.", bounds=(0, 10**12), advanced=True)


@dataclass(frozen=True, eq=False)
class LoanBook:
    target: str
    bad: str
    samples: dict[str, Sample]  # development and validation
    rows: dict[str, Array]  # of each sample, in the sheet
    held_out: str  # how, in words
    left_out: dict[str, str]  # a column: why
    notes: tuple[Note, ...]

    def named(self, sample: str) -> dict[str, Variable]:
        return {own.name: own for own in self.samples[sample].variables}


def find_column(columns: Sequence[Column], name: str, setting: str | None) -> Column:
    alike = [own for own in columns if own.key.casefold() == name.strip().casefold()]
    if found := [own for own in columns if own.key == name] or alike:
        return found[0]
    names = listing((shorten(own.key) for own in columns), 30)
    raise InputError(f"There is no column '{name}'. The columns are {names}.", setting=setting)


def variable_of(dataset: Dataset, column: Column, numeric: bool | None = None) -> tuple[Variable, Array]:
    """With the rows whose text had to be taken as blank. Text that is mostly numbers is numbers, unless told."""
    none = np.zeros(0, dtype=int)
    if column.kind == "number" and numeric is not False:
        return Variable.of(column.key, column.values), none
    text = Variable.of(column.key, column.values, as_text=True)
    if numeric is False:
        return text, none
    numbers, words = as_numbers(dataset, [*(text.categories or ()), ""])
    values, unread = numbers[text.values], np.flatnonzero(words[text.values])
    # Without any word, the reader kept it as text because it is a code, such as 007.
    marks = 0 < words.sum() <= 10 and np.isfinite(numbers).sum() > 20  # such as 'not stated', however often
    if numeric or marks or 0 < len(unread) < 0.2 * np.isfinite(values).sum():
        return Variable(column.key, values), unread
    return text, none


def reading_notes(dataset: Dataset) -> list[Note]:
    """The reader keeps a column with stray text as text. Here it is numbers, and says so itself."""
    return list(data_notes(dataset, settled=[STRAY_TEXT]))


def _target(columns: Sequence[Column], choices: BookChoices, notes: list[Note]) -> Variable:
    if choices.target:
        column = find_column(columns, choices.target, "target")
        return Variable.of(column.key, column.values, as_text=True)
    likely = [Variable.of(own.key, own.values, as_text=True) for own in columns if _TARGET.search(own.key)]
    two, three = ([own for own in likely if len(own.categories or ()) == size] for size in (2, 3))
    if len(found := two or three) != 1:  # a third value is then refused by its cell
        names = listing((shorten(own.key) for own in columns), 30, "or")
        raise InputError(f"Choose the column that says who defaulted: {names}.", setting="target")
    notes.append(info(f"No target was chosen, so {found[0].name} was taken for it.", "target"))
    return found[0]


def _outcomes(dataset: Dataset, target: Variable, choices: BookChoices, notes: list[Note]) -> tuple[str, Array, Array]:
    """The bad value, who has it, and who has a known outcome."""
    values, name = target.categories or (), target.name
    sizes = np.bincount(target.values, minlength=len(values) + 1)

    def place(text: str, setting: str) -> int:
        spellings = [re.sub(r"(?<=\d)\.0+$", "", own.casefold()) for own in (*values, text.strip())]
        if text not in values and spellings[-1] not in spellings[:-1]:
            raise InputError(
                f"{name} has no value '{text}'. It has {listing(map(shorten, values), 8)}.", setting=setting
            )
        return values.index(text) if text in values else spellings.index(spellings[-1])

    ignored = [place(own, "indeterminate") for own in choices.indeterminate]
    kept = [own for own in range(len(values)) if own not in ignored]
    described = listing((f"'{shorten(values[own])}' ({count(int(sizes[own]), 'row')})" for own in kept), 8)
    if len(kept) < 2:
        raise InputError(
            f"{name} has only one class: {described or 'blank'}. A model needs both good and bad.", setting="target"
        )
    if len(kept) > 2:
        rarest = min(kept, key=lambda own: sizes[own])
        raise InputError(
            f"{name} must have two values, and has {len(kept):,}: {described}. '{shorten(values[rarest])}' is first in "
            f"{address(dataset, name, int(np.argmax(target.values == rarest)))}. Correct it, or name the values that "
            "are neither good nor bad.",
            setting="indeterminate" if len(kept) < 6 else "target",
            suggestion=(*choices.indeterminate, values[rarest]) if len(kept) == 3 else None,
        )
    if choices.bad is not None:
        bad = place(choices.bad, "bad")
    elif len(likely := [own for own in kept if values[own].casefold() in _BAD]) == 1 and "2" not in values:
        bad = likely[0]
        notes.append(info(f"No bad value was chosen, so '{values[bad]}' was taken for a default.", "bad"))
    else:
        raise InputError(f"Say which value of {name} is a default: {described}.", setting="bad")
    if bad in ignored:
        raise InputError(f"'{values[bad]}' cannot be both bad and neither.", setting="bad")
    if sizes[bad] > 0.6 * sizes[kept].sum():
        notes.append(
            warning(f"Most applicants have the bad value '{values[bad]}'. Check that it means a default.", "bad")
        )
    if sizes[-1]:
        cells = listing(
            (address(dataset, name, row) for row in np.flatnonzero(target.values == len(values))[:4]), joiner="and"
        )
        notes.append(warning(f"Left out, with a blank {name}: {count(int(sizes[-1]), 'row')}, starting with {cells}."))
    if ignored:
        notes.append(
            warning(f"Left out, as neither good nor bad: {count(int(sizes[ignored].sum()), 'row')}.", "indeterminate")
        )
    return values[bad], target.values == bad, np.isin(target.values, kept)


def _held_out(dataset: Dataset, choices: BookChoices, bad: Array, known: Array) -> tuple[Array, str]:
    columns = records_of(dataset).columns
    if choices.validation and choices.out_of_time:
        raise InputError("Validate on a marker column or by date, not both.", setting="out_of_time")
    if choices.validation_from and not choices.out_of_time:
        raise InputError("Choose the column of dates too.", setting="out_of_time")
    if choices.validation:
        column = find_column(columns, choices.validation, "validation")
        marker = Variable.of(column.key, column.values, as_text=True)
        words = [own.casefold() for own in (*(marker.categories or ()), "")]
        if len(odd := np.flatnonzero(~np.isin(words, list(_YES | _NO))[marker.values] & known)):
            where = f"{address(dataset, column.key, odd[0])} has '{shorten(column.text(odd[0]))}'"
            raise InputError(
                f"{column.key} must be 1 for validation, and 0 or blank otherwise. {where}.", setting="validation"
            )
        return np.isin(words, list(_YES))[marker.values], f"the rows that {column.key} marks"
    if choices.out_of_time:
        column = find_column(columns, choices.out_of_time, "out_of_time")
        if column.kind != "date":
            raise InputError(f"{column.key} is not a column of dates, or has text among them.", setting="out_of_time")
        if len(odd := np.flatnonzero(np.isnat(column.values) & known)):
            text = (
                f"{count(len(odd), 'row has', 'rows have')} no {column.key}, starting with "
                f"{address(dataset, column.key, odd[0])}."
            )
            raise InputError(text, setting="out_of_time")
        dates = np.sort(column.values[known])
        first = np.datetime64(choices.validation_from or dates[2 * len(dates) // 3])
        return column.values >= first, f"the rows whose {column.key} is {first} or later"
    held = np.zeros(len(bad), dtype=bool)
    held[known] = stratified(bad[known], 1 / 3, choices.seed)
    return held, "a random third of each class"


def _weights(dataset: Dataset, name: str | None, known: Array) -> Floats | None:
    if name is None:
        return None
    column = find_column(records_of(dataset).columns, name, "weight")
    weights = variable_of(dataset, column, True)[0].values
    if len(odd := np.flatnonzero(~(weights > 0) & known)):
        where = f"{address(dataset, column.key, odd[0])} has '{shorten(column.text(odd[0]))}'"
        raise InputError(f"Weights must be numbers above zero, and {len(odd):,} are not. {where}.", setting="weight")
    return weights


def loan_book(dataset: Dataset, choices: BookChoices, progress: Progress) -> LoanBook:
    columns = records_of(dataset).columns
    notes: list[Note] = []
    target = _target(columns, choices, notes)
    bad_value, bad, known = _outcomes(dataset, target, choices, notes)
    (held, how), weights = _held_out(dataset, choices, bad, known), _weights(dataset, choices.weight, known)
    records = {"development": np.flatnonzero(known & ~held), "validation": np.flatnonzero(known & held)}
    for name, rows in records.items():
        defaults, fewest = int(bad[rows].sum()), _FEWEST if name == "development" else 1
        if min(defaults, len(rows) - defaults) < fewest:
            raise InputError(
                f"The {name} sample has {len(rows) - defaults:,} good and {defaults:,} bad applicants, and needs "
                f"{fewest} of each. Validation is on {how}.",
                setting="validation" if choices.validation else "validation_from" if choices.out_of_time else None,
            )
        if defaults < 50:
            notes.append(
                warning(f"The {name} sample has only {count(defaults, 'bad applicant')}, so its figures are rough.")
            )

    def keys(setting: str, *names: str | None) -> list[str]:
        return [find_column(columns, own, setting).key for own in names if own]

    roles = [target.name, *keys("", choices.validation, choices.out_of_time, choices.weight)]
    left_out = {own: "was left out by you" for own in keys("exclude", *choices.exclude) if own not in roles}
    told = dict.fromkeys(keys("numeric", *choices.numeric), True)
    told |= dict.fromkeys(keys("categorical", *choices.categorical), False)
    variables, learning = [], records["development"]
    for number, column in enumerate(columns):
        progress.update(number / len(columns), "Checking the columns")
        if column.key in roles or column.key in left_out:
            continue
        if column.kind == "date":
            left_out[column.key] = "holds dates, which later applicants will not share"
            notes.append(info(f"Left out: {column.key} {left_out[column.key]}."))
            continue
        variable, unread = variable_of(dataset, column, told.get(column.key))
        if reason := screen(variable.take(known), bad[known]) or screen(variable.take(learning), bad[learning]):
            left_out[column.key] = reason
            notes.append(warning(f"Left out: {column.key} {reason}."))
            continue
        if len(unread):
            first = f"{address(dataset, column.key, unread[0])} ('{shorten(column.text(unread[0]))}')"
            notes.append(
                warning(
                    f"{column.key} holds numbers, so its text was taken as blank: "
                    f"{count(len(unread), 'cell')}, from {first}. To keep it, list the column under Numbers as codes.",
                    "categorical",
                )
            )
        elif (
            column.key not in told
            and len(own := variable.categories or ()) > 2
            and np.isfinite(as_numbers(dataset, own)[0]).mean() > 0.5
        ):
            text = (
                f"{column.key} was taken as codes, with no order. If it is a quantity, list it under Text as numbers."
            )
            notes.append(warning(text, "numeric"))
        variables.append(variable)
    if not variables:
        raise InputError(
            " ".join(["No column is left to model.", *(f"{name} {why}." for name, why in left_out.items())]),
            setting="exclude",
        )
    samples = {
        name: Sample([own.take(rows) for own in variables], bad[rows], None if weights is None else weights[rows])
        for name, rows in records.items()
    }
    return LoanBook(
        target.name,
        bad_value,
        samples,
        {name: sheet_rows(dataset)[own] for name, own in records.items()},
        how,
        left_out,
        tuple(notes),
    )


def may_hold_applicants(dataset: Dataset) -> bool:
    """Unlike a book of contracts, positions or cash flows. It only guides the next step that is offered."""
    names = {own.key.casefold() for own in (dataset.records.columns if dataset.records else ())}
    of_deals = names >= {"currency", "date", "amount"} or names >= {"currency", "type", "maturity"}
    return not (of_deals or any("notional" in own for own in names))
