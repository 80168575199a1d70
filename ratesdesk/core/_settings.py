"""Settings, each stated once. Forms, command-line options and saved projects all come from them."""

import dataclasses
import math
import re
import types
import typing
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any, Self

from ratesdesk.core._errors import InputError
from ratesdesk.core._words import listing

_MONEY, _GROUPED = 1e12, re.compile(r"[1-9]\d{0,2}([, ]\d{3})+(\.\d+)?")  # only amounts have so high a bound
_ONE_OR_TWO = re.compile(r"(?<![^\s;])[-+−]?\d+,\d+(?=[,;]?(\s|$)|;)")  # 0,5 but not 0,5,1 or 0.25,1


@dataclass(frozen=True)
class Field:
    """What a form or a parser needs to know about one setting."""

    name: str
    kind: type  # str, int, float, bool or date
    many: bool
    optional: bool
    default: Any
    label: str
    help: str
    unit: str = ""
    bounds: tuple[float, float] | None = None
    choices: Mapping[str, str] | None = None  # value: label
    blank: str = "Automatic"  # what leaving it empty means
    advanced: bool = False
    when: tuple[str, ...] = ()  # the form shows it only while another setting has one of these values
    offers: str = ""  # a list from the data to pick from: "series", "sheets" or "values"
    of_table: bool = False  # it is a fact about one table, so the window asks before it serves for another

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def is_date(self) -> bool:
        return self.kind is date

    @property
    def _is_money(self) -> bool:
        return self.kind is float and self.bounds is not None and self.bounds[1] >= _MONEY

    def parse(self, text: str) -> Any:
        """The value that a user typed."""
        text = text.strip()
        if self.many:
            parts = re.split("[,;]" if self.kind is str else r"[,;\s]", text)
            return tuple(self._parse_one(part.strip()) for part in parts if part.strip())
        return None if not text and self.optional else self._parse_one(text)

    def doubt(self, text: str) -> str:
        """A comma parts a list of numbers, but the user may have meant a decimal comma."""
        if not (self.many and self.kind is float and (found := _ONE_OR_TWO.search(text))):
            return ""
        one, two = (found[0].replace(",", own) for own in (".", ", "))
        return f"{self.label}: '{found[0]}' could be one number or two. Write '{one}' or '{two}'."

    def _parse_one(self, text: str) -> Any:
        if self._is_money and _GROUPED.fullmatch(text):
            if re.fullmatch(r"\d+,\d{3}", text):
                raise self._refusal(f"could be in the thousands or a fraction. Write '{text}' without the comma")
            text = re.sub("[, ]", "", text)
        try:
            if self.kind is date:
                return date.fromisoformat(text)
            if self.kind is int:
                return int(re.sub(r"(?<=\d)[, ](?=\d{3}\b)", "", text))
            return float(text.replace(",", ".").replace("−", "-")) if self.kind is float else text
        except ValueError:
            wanted = {date: "a date written as YYYY-MM-DD", int: "a whole number", float: "a number"}
            raise self._refusal(f"must be {wanted[self.kind]}, not '{text}'") from None

    def text(self, value: Any) -> str:
        """The value as a user would type it."""
        if isinstance(value, tuple | list):
            return ", ".join(map(self.text, value))
        if isinstance(value, float) and self._is_money and value >= 1e6 and value.is_integer():
            return f"{value:,.0f}"
        return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)

    def describe(self, value: Any) -> str:
        """The value in words, for a reader of the result."""
        if value is None or value == ():
            return self.blank
        if isinstance(value, bool):
            return "Yes" if value else "No"
        if self.choices:
            return ", ".join(self.choices[own] for own in (value if self.many else (value,)))
        return f"{self.text(value)} {self.unit}".strip()

    def check(self, value: Any) -> None:
        if value is None and self.optional:
            return
        if self.many and not value and self.default:
            raise self._refusal("needs at least one value")
        items: tuple[Any, ...] = value if self.many else (value,)
        for item in items:
            if type(item) not in ((int, float) if self.kind is float else (self.kind,)):
                raise self._refusal(f"cannot be {item!r}")
            if self.choices and item not in self.choices:
                raise self._refusal(f"must be {listing(self.choices, 12, 'or')}, not '{item}'")
            if self.bounds and not self.bounds[0] <= item <= self.bounds[1]:
                low, high = (f"{bound:,.12g}" for bound in self.bounds)
                span = f"{low} to {high} {self.unit}".strip()
                raise self._refusal(f"must be from {span}, not {self.text(item)}")
            if isinstance(item, float) and not math.isfinite(item):
                raise self._refusal(f"must be a finite number, not {item}")

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self.label} {reason}.", setting=self.name)


def setting(default: Any, label: str, help: str, **details: Any) -> Any:
    """Declare a field of a `Settings` class; `details` are further attributes of `Field`."""
    return dataclasses.field(default=default, metadata={"label": label, "help": help, **details})


@dataclass(frozen=True)
class Settings:
    """Base of the frozen settings classes: an instance that exists is valid."""

    def __post_init__(self) -> None:
        for field in fields_of(type(self)):
            field.check(getattr(self, field.name))

    def to_plain(self) -> dict[str, Any]:
        """The values as JSON can hold them."""
        return {name: plain(value) for name, value in dataclasses.asdict(self).items()}

    @classmethod
    def from_plain(cls, values: Mapping[str, Any]) -> Self:
        """The reverse of `to_plain`. Absent values take their defaults."""
        fields = {field.name: field for field in fields_of(cls)}
        if unknown := sorted(values.keys() - fields.keys()):
            raise InputError(f"This version of RatesDesk has no setting called {listing(unknown)}.")
        typed = {}
        for name, value in values.items():
            if fields[name].is_date and isinstance(value, str | list):
                value = fields[name].parse(fields[name].text(value))
            typed[name] = tuple(value) if isinstance(value, list) else value
        return cls(**typed)


def plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [plain(item) for item in value]
    return value.isoformat() if isinstance(value, date) else value


def fields_of(settings: type) -> tuple[Field, ...]:
    """The fields of a `Settings` class."""
    return _fields_of(settings)


@cache
def _fields_of(settings: type) -> tuple[Field, ...]:
    hints = typing.get_type_hints(settings)
    fields = []
    for field in dataclasses.fields(settings):
        hint = hints[field.name]
        many, optional = typing.get_origin(hint) is tuple, isinstance(hint, types.UnionType)
        kind = typing.get_args(hint)[0] if many or optional else hint
        fields.append(Field(field.name, kind, many, optional, field.default, **field.metadata))
    return tuple(fields)
