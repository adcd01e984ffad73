"""A template, its style and its scripts, as one page."""

from base64 import b64encode
from collections.abc import Sequence
from functools import partial
from hashlib import sha256
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from orderpoint.writing.columns import COLUMNS, Kind, heading, show
from orderpoint.writing.language import Language


def write_page(
    template: str, path: Path, language: Language, assets: Sequence[str], **content: Any
) -> None:
    """`assets` are files in `static`. The page may run and load nothing but them."""
    style, script = (joined(assets, suffix) for suffix in (".css", ".js"))
    policy = (
        f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    page = environment(language).get_template(template)
    html = page.render(style=style, script=script, security_policy=policy, **content)
    path.write_text(html, "utf-8", errors="replace", newline="\n")


def environment(language: Language) -> Environment:
    made = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    made.globals |= {
        "language": language,
        "say": language.say,
        "heading": partial(heading, language=language),
        "kinds": {name: column.kind for name, column in COLUMNS.items()},
    }
    made.filters["show"] = lambda value, kind: show(value, Kind(kind), language)
    return made


def joined(assets: Sequence[str], suffix: str) -> str:
    folder = files(__package__) / "static"
    return "\n".join((folder / name).read_text("utf-8") for name in assets if name.endswith(suffix))


def _digest(source: str) -> str:
    return f"'sha256-{b64encode(sha256(source.encode()).digest()).decode()}'"
