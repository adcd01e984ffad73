"""How a setting is declared, and what follows from its declaration and its type."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from datetime import date, datetime
from enum import Enum, StrEnum
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, ClassVar, Literal, Union, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationInfo, field_validator
from pydantic.fields import FieldInfo


class Group(StrEnum):
    """The headings of the help and of the reference page, in their order."""

    REPLAY = "Replay"
    TRAINING = "Training"
    FORECAST = "Forecast"
    STOCK = "Stock"
    SUPPLY = "Demand and supply"
    RULE = "Rule"
    SEARCH = "Costs and search"
    RUNS = "Runs"
    TABLES = "Tables"
    TARGET = "Target"
    POLICY = "Policy (a column of the items table beats its setting)"
    COSTS = "Costs"
    NETWORK = "Depots and stores"
    MODEL = "Model"
    CLASSES = "Classes"
    SUPPLIERS = "Suppliers"
    OUTPUT = "Output"
    MLFLOW = "MLflow"
    CLUSTER = "Cluster"
    HISTORY = "Reading the history"
    FILES = "Reading files"
    LEDGER = "Reading a ledger"


@dataclass(frozen=True, eq=False)
class Setting:
    """What a field of a `Section` means.

    Attributes:
        description: For the help and the reference page, which add the default unless it is None.
        flag: Only where it is not the field's name with hyphens.
    """

    description: str
    group: Group
    _: KW_ONLY
    flag: str | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Assumption(Setting):
    """A setting that shapes a plan or a backtest, so that the report and `compare` must know it.

    Attributes:
        label: Of its line in the report, which appears unless the setting has its default. None
            for a setting that the report shows in another way.
        condition: Whether it changes the problem, as a lead time does, and not the answer to it.
            `compare` ranks runs together only if their conditions are the same.
        words: What the report says for a value, such as each of the choices.
        always_shown: The report and `compare` state it even while it has its default.
        is_target: It excludes the other targets, and replaces one in the settings file.
    """

    label: str | None
    condition: bool
    words: Mapping[Any, str] = field(default_factory=dict)
    always_shown: bool = False
    is_target: bool = False


@dataclass(frozen=True)
class Notation:
    """How users write the values of a type, where the type itself does not say.

    Attributes:
        metavar: What stands for the value in the help.
        hint: The Python types that are accepted, with their modules: `str | datetime.timedelta`.
    """

    metavar: str
    hint: str | None = None


_PLAIN_TYPES = {
    "bool": Notation("", "bool"),
    "int": Notation("N", "int"),
    "float": Notation("N", "float"),
    "str": Notation("TEXT", "str"),
    "date": Notation("DATE", "str | datetime.date"),
    "Path": Notation("PATH", "str | os.PathLike[str]"),
}
_LONGEST_METAVAR = 14


@dataclass(frozen=True)
class ValueType:
    """A field's type without its `| None` and its `Annotated`, whose contents are `marks`."""

    base: Any
    marks: tuple[Any, ...]

    @classmethod
    def of(cls, annotation: Any, marks: Iterable[Any] = ()) -> "ValueType":
        origin, arguments = get_origin(annotation), get_args(annotation)
        if origin is Annotated:
            return cls.of(arguments[0], [*arguments[1:], *marks])
        if origin in (Union, UnionType):
            return cls.of(next(each for each in arguments if each is not NoneType), marks)
        return cls(annotation, tuple(marks))

    @property
    def is_switch(self) -> bool:
        return self.base is bool

    @property
    def is_list(self) -> bool:
        return get_origin(self.base) in (list, tuple)

    @property
    def is_mapping(self) -> bool:
        return get_origin(self.base) is dict

    @property
    def element(self) -> "ValueType":
        """Of a list, or of a mapping's values."""
        return ValueType.of(get_args(self.base)[self.is_mapping])

    @property
    def choices(self) -> tuple[str, ...]:
        if isinstance(self.base, type) and issubclass(self.base, Enum):
            return tuple(member.value for member in self.base)
        return get_args(self.base) if get_origin(self.base) is Literal else ()

    @property
    def metavar(self) -> str:
        if notations := self._notations:
            return notations[-1].metavar
        if self.is_mapping:
            return "NAME=VALUE"
        if self.is_list:
            return f"{self.element.metavar},..."
        if choices := "|".join(self.choices):
            return choices if len(choices) <= _LONGEST_METAVAR else "CHOICE"
        return self._plain.metavar

    @property
    def hint(self) -> str:
        if hints := [notation.hint for notation in self._notations if notation.hint]:
            return hints[-1]
        if self.is_mapping:
            return f"Mapping[str, {self.element.hint}] | Sequence[str]"
        if self.is_list:
            one = self.element.hint
            return f"Sequence[{one}] | {one}" + ("" if "str" in one.split(" | ") else " | str")
        if self.choices:
            return "Literal[{}]".format(", ".join(f'"{choice}"' for choice in self.choices))
        return self._plain.hint or "Any"

    def tidy(self, value: Any) -> Any:
        """A value as it was typed, in this type's shape: `3,12`, `A=0.9`, a choice in any case."""
        if any(isinstance(mark, BeforeValidator) for mark in self.marks) or value is None:
            return value
        if self.is_mapping:
            return {key: self.element.tidy(entry) for key, entry in _pairs(value).items()}
        if self.is_list:
            return [self.element.tidy(entry) for entry in listed(value)]
        if self.base is date:
            return _day(value)
        if isinstance(value, str):
            return {c.lower(): c for c in self.choices}.get(value.strip().lower(), value)
        return value

    @property
    def _notations(self) -> list[Notation]:
        return [mark for mark in self.marks if isinstance(mark, Notation)]

    @property
    def _plain(self) -> Notation:
        return _PLAIN_TYPES.get(getattr(self.base, "__name__", ""), Notation("VALUE"))


def listed(value: Any) -> list[Any]:
    """A list, also when it is typed as `3,12` or as one value."""
    if isinstance(value, str):
        return [part.strip() for part in value.split(",")]
    if isinstance(value, Mapping):
        raise ValueError("it should be a list")
    return list(value) if isinstance(value, Iterable) else [value]


def _day(value: Any) -> date:
    """The day of a date or a time, be it Python's, NumPy's, pandas' or ISO text."""
    try:
        return datetime.fromisoformat(str(value).strip()).date()
    except ValueError:
        raise ValueError("write a date as year, month and day: 2026-01-31") from None


def _pairs(value: Any) -> dict[str, Any]:
    """A mapping, also when it is typed as `KEY=VALUE`, once or several times."""
    if hasattr(value, "items"):  # a pandas Series too
        return {str(key): entry for key, entry in value.items()}
    pairs = {}
    for text in value if isinstance(value, list | tuple) else [value]:
        key, equals, entry = str(text).partition("=")
        if not equals:
            raise ValueError(f"write '{text}' as two names with = between them")
        pairs[key.strip()] = entry.strip()
    return pairs


@dataclass(frozen=True)
class Declaration:
    """A setting with its name, its type and its default, which is None if it has none."""

    name: str
    setting: Setting
    type: ValueType
    default: Any

    @property
    def flag(self) -> str:
        negation = "no-" if self.default is True else ""
        return self.setting.flag or f"--{negation}{self.name.replace('_', '-')}"

    @property
    def help(self) -> str:
        """The description, with the choices that it does not show and the default."""
        parts = [self.setting.description]
        choices = (self.type.element if self.type.is_mapping else self.type).choices
        if not all(choice in parts[0] + self.type.metavar for choice in choices):
            parts.append(f"One of {', '.join(choices)}.")
        if self.default is not None and not self.type.is_switch and not self.type.is_mapping:
            entries = self.default if self.type.is_list else [self.default]
            texts = (f"{entry:g}" if isinstance(entry, float) else str(entry) for entry in entries)
            parts += [f"Default: {','.join(texts)}."] if entries else []
        return " ".join(parts)


class Section(BaseModel):
    """A group of settings. Unknown names are refused, and so are NaN and infinity.

    Attributes:
        declared_with: What every field must be annotated with, or the class cannot be defined.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    declared_with: ClassVar[type[Setting]] = Setting

    @classmethod
    def __pydantic_init_subclass__(cls, **keywords: Any) -> None:
        cls.declarations()

    @classmethod
    @cache
    def declarations(cls) -> Mapping[str, Declaration]:
        return {name: cls._declaration(name, info) for name, info in cls.model_fields.items()}

    @classmethod
    def assumptions(cls) -> dict[str, Assumption]:
        settings = {name: each.setting for name, each in cls.declarations().items()}
        return {name: each for name, each in settings.items() if isinstance(each, Assumption)}

    def stated_assumptions(self) -> dict[str, Assumption]:
        """Those that differ from their defaults, and those that are always shown."""
        return {
            name: each
            for name, each in self.assumptions().items()
            if each.always_shown or getattr(self, name) != self.declarations()[name].default
        }

    @classmethod
    def _declaration(cls, name: str, info: FieldInfo) -> Declaration:
        found = [mark for mark in info.metadata if isinstance(mark, cls.declared_with)]
        if not found:
            raise TypeError(
                f"{cls.__name__}.{name} is not declared: write "
                f"{name}: Annotated[TYPE, {cls.declared_with.__name__}(...)] = DEFAULT"
            )
        default = None if info.is_required() else info.get_default(call_default_factory=True)
        return Declaration(name, found[-1], ValueType.of(info.annotation, info.metadata), default)

    @field_validator("*", mode="before")
    @classmethod
    def _as_typed(cls, value: Any, info: ValidationInfo) -> Any:
        return cls.declarations()[str(info.field_name)].type.tidy(value)
