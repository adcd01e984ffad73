"""Messages name settings by their flags. For a caller in Python, they are respelled as keywords."""

import re
from dataclasses import dataclass

from experiments.settings.declaration import Declaration, Group, Setting, ValueType
from orderpoint.jobs import JOBS

_COMMANDS = "|".join(job.name.replace("_", "-") for job in JOBS)
_MENTION = re.compile(
    rf"""
    \borderpoint\ (?:{_COMMANDS})\b[^\n`]*?(?=[.;]\ |$|[\n`])   # a whole command stays as it is
    | (?<![\w'"/-])(?P<flag>--[a-z]+(?:-[a-z]+)*)(?![\w-])
      (?:\ (?P<word>"[^"]*"|'[^']*'|\[.*?\](?=:)|(?!--)[^\s(]+?(?=[.,;:)]*(?:\s|$))))?
    """,
    re.VERBOSE,
)
_NUMBER = re.compile(r"-?[\d,]*\.?\d+(e[+-]?\d+)?")
_PLACEHOLDER = re.compile(r"[A-Z]+")
_NO_PROSE = re.compile(r"[\d/\\=]")


@dataclass(frozen=True)
class KeywordSpelling:
    """Turns the flags of one job into its keywords, with any value that follows them.

    >>> KeywordSpelling("plan")("Pass --lead-time (such as --lead-time 90d), or --no-tracking.")
    'Pass `lead_time` (such as lead_time="90d"), or tracking=False.'

    Attributes:
        arguments: Its function's own, such as `out`, which are no settings.
    """

    job: str
    arguments: tuple[str, ...] = ()

    def __call__(self, text: str) -> str:
        return _MENTION.sub(self._respell, text)

    def _respell(self, found: re.Match[str]) -> str:
        declared, word = self._declaration(found["flag"]), found["word"]
        if declared is None:
            return found[0]
        value = word and _as_value(word, found.string[found.end() :], declared)
        if value:
            return f"{declared.name}={value}"
        switch = f"{declared.name}={not declared.default}"
        keyword = switch if declared.type.is_switch else f"`{declared.name}`"
        return f"{keyword} {word}" if word else keyword

    def _declaration(self, flag: str | None) -> Declaration | None:
        job = next(job for job in JOBS if job.name == self.job)
        own = [
            Declaration(name, Setting("", Group.OUTPUT), ValueType.of(str), None)
            for name in self.arguments
        ]
        return next((each for each in (*job.accepted, *own) if each.flag == flag), None)


def _as_value(word: str, rest: str, declared: Declaration) -> str | None:
    """The word after a flag as Python has it, or None if it is only the sentence going on."""
    if declared.type.is_switch and not rest.startswith(":"):
        return None
    if declared.type.is_mapping and "=" in word and word[0] not in "[{":
        key, _, entry = word.strip("\"'").partition("=")
        return f'{{"{key}": "{entry}"}}'
    if word[0] in "\"'[" or _NUMBER.fullmatch(word) or _PLACEHOLDER.fullmatch(word):
        return word
    if word in ("true", "false"):
        return word.capitalize()
    is_example = rest[:1] in ".," and word in re.findall(r"\w+", declared.setting.description)
    is_value = word in declared.type.choices or _NO_PROSE.search(word) or rest.startswith(":")
    return f'"{word}"' if is_value or is_example else None
