"""One name for a supplier or a route that is written in several ways."""

import re
from collections.abc import Sequence

import pandas as pd

from orderpoint.reading.context import Context, quoted
from orderpoint.reading.headers.names import plain


def unify_spellings(tables: Sequence[pd.DataFrame | None], context: Context) -> None:
    """Names that differ only in capitals, accents or punctuation get their most frequent form."""
    for role in ("supplier", "route", "criticality"):
        having = [table for table in tables if table is not None and role in table]
        if not having:
            continue
        names = pd.concat([table[role] for table in having]).value_counts().sort_index()
        usual: dict[str, str] = {}
        renamed = {
            name: form
            for name in names.sort_values(ascending=False, kind="stable").index
            if (form := usual.setdefault(_bare(name), name)) != name
        }
        if renamed:
            for table in having:
                table[role] = table[role].replace(renamed)
            name, form = next(iter(renamed.items()))
            context.tell(
                "Names in {role} that differ only in their spelling, and count as one: {count:,}, "
                "such as {name} and {form}.",
                role=role,
                count=len(renamed),
                name=quoted(name),
                form=quoted(form),
            )


def _bare(name: str) -> str:
    """Classes such as A+ and A- and codes such as 1-12 and 11-2 stay apart."""
    return " ".join(re.sub(r"(?<!\d)[.,'\u2019]", "", plain(name)).split())
