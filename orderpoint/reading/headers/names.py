"""What a column's heading says: its role, and the unit of time in it."""

import re
import unicodedata
from functools import cache, lru_cache

from forecasting.calendar import Period
from orderpoint.reading.headers import vocabulary

TIMED_ROLES = ("lead_time", "lead_time_std", "review_period", "holding_cost", "production_rate")

_SMALL_WORDS = frozenset(vocabulary.SMALL_WORDS.split())
_SYNONYMS = {
    word: group.split()[0] for group in vocabulary.SYNONYMS.split(",") for word in group.split()
}
_MEASURES = frozenset(f"{vocabulary.CURRENCIES} {vocabulary.COUNTING_UNITS} pct percent".split())
_WORKING = frozenset(vocabulary.WORKING_DAYS.split())
_DAYS_IN = {
    word: Period(unit).days
    for unit, spellings in vocabulary.TIME_UNITS.items()
    for word in spellings.split()
}
_LINKS = frozenset({"in", "en", "em", "calendar", "calendaires"})
_REMARK = re.compile(r"\([^()\d]*\)|\[[^\[\]\d]*\]")  # "(per 100)" changes the meaning: it stays
_PIVOT_SUM = re.compile(r"(?i)^(?:sum of|(?:somme|suma|soma) de|summe von) ")
_INEXACT = 1000


def plain(text: str) -> str:
    """In lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text.replace("º", "°")).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words(text: str) -> list[str]:
    """
    >>> words("LeadTime (jours ouvrés)"), words("N° d'article")
    (['lead', 'time', 'jours', 'ouvres'], ['no', 'd', 'article'])
    """
    spaced = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
    return re.findall(r"[^\W_]+", re.sub(r"\bn ?°|(?<=.)#", " no ", spaced))


def key(text: str) -> str:
    """What two spellings of one name have in common."""
    return "".join(words(text)) or text.strip()


def ranking(names: str) -> dict[str, int]:
    """The position of each name in a list of the vocabulary."""
    positions: dict[str, int] = {}
    for position, name in enumerate(names.split(",")):
        for spelling in (_join(words(name)), key(name)):  # the second for QTYSOLD
            positions.setdefault(spelling, position)
    return positions


def rank(heading: str, role: str) -> int | None:
    """How well a heading names a role: 0 is best, None is not at all."""
    known = role_names(role)
    if role in ("quantity", "quantity_out") and names_money(heading):
        return None
    if role == "price_unit" and re.search(r"(?i)per|[/(]", heading):
        return None  # a price per unit is the price itself
    if key(heading) in known:  # BwA, whose last letter is no small word
        return known[key(heading)]
    for inexact, spelling in enumerate(_spellings(heading, role in TIMED_ROLES)):
        if spelling in known:
            return known[spelling] + (_INEXACT if inexact and role not in TIMED_ROLES else 0)
    return None


@cache
def role_names(role: str) -> dict[str, int]:
    return ranking(vocabulary.NAMES.get(role, role))


def days_in_unit(heading: str) -> float | None:
    """The length of the unit of time that a heading names.

    >>> days_in_unit("Délai d'appro (semaines)"), days_in_unit("Lead time, working days")
    (7.0, 1.4)
    """
    found = words(re.sub(r"(?i)\bd['\u2019 ](?=\w)", "", heading))
    if _WORKING.intersection(found):
        return 7 / 5
    # A single letter is a unit only at the end: the d of delai_d_appro is not.
    units = [word for word in found if word in _DAYS_IN and (len(word) > 1 or word == found[-1])]
    return _DAYS_IN[units[-1]] if units else None


def names_money(heading: str) -> bool:
    """
    >>> names_money("Ventas (€)"), names_money("Sales EUR"), names_money("Sales (pcs)")
    (True, True, False)
    """
    has_sign = any(unicodedata.category(letter) == "Sc" for letter in heading)
    return has_sign or not set(vocabulary.CURRENCIES.split()).isdisjoint(words(heading)[-1:])


def tells_hindsight(heading: str) -> bool:
    return not set(vocabulary.HINDSIGHT.split()).isdisjoint(words(heading))


def _join(parts: list[str]) -> str:
    return "".join(_SYNONYMS.get(word, word) for word in parts if word not in _SMALL_WORDS)


@lru_cache(maxsize=2**14)
def _spellings(heading: str, timed: bool) -> tuple[str, ...]:
    """The heading as it stands, then without its units or a pivot table's "Sum of"."""
    units = _MEASURES | (_DAYS_IN.keys() | _WORKING | _LINKS if timed else set())
    bare = words(_PIVOT_SUM.sub("", _REMARK.sub(" ", heading)))
    while not timed and len(bare) > 1 and bare[-1] in units:
        bare = bare[: -2 if len(bare) > 2 and bare[-2] in _LINKS else -1]
    if timed:
        bare = [word for word in bare if word not in units]
    return _join(words(heading)), _join(bare)
