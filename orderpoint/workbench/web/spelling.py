"""Messages name settings by their flags. On a page they go by the names of its own fields."""

import re

from orderpoint.workbench.web import labels
from orderpoint.writing.language import Language

_EXAMPLE_OF_A_FLAG = re.compile(r"(?<=such as )--[a-z-]+ ")
_COLUMN = re.compile(r"""--column(?: "[^"]*"| [\w.]+=\S*\w)?""")
_FLAG = re.compile(r"(?<![\w'\"/-])--([a-z]+(?:-[a-z]+)*)(?![\w-])")


def for_a_page(message: str, language: Language) -> str:
    """A setting that no page offers keeps its flag, which is also its name in the settings file.

    >>> for_a_page("no lead time. Pass --lead-time (such as --lead-time 9d).", Language("en"))
    'No lead time. Pass “Default lead time” (such as 9d).'
    """
    names = labels.SETTINGS | labels.TABLES

    def named(label: str) -> str:
        return language.say("“{name}”", name=language.text(label))

    def field(found: re.Match[str]) -> str:
        label = names.get(found[1].replace("-", "_"))
        return found[0] if label is None else named(label)

    text = _COLUMN.sub(named("Read as"), _EXAMPLE_OF_A_FLAG.sub("", message))
    text = _FLAG.sub(field, text)
    return text[0].upper() + text[1:] if re.match(r"[a-z]+ ", text) else text
