"""A TOML file of settings, however it was saved."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from forecasting.errors import InputError
from orderpoint.reading.files.code_pages import decode_text

FORMAT_VERSION = 1

_MAX_BYTES = 2**20


def setting_name(name: str) -> str:
    return name.strip().lower().replace("-", "_")


def read_settings_file(path: Path) -> dict[str, Any]:
    """The settings by their Python names, not yet checked."""
    text = _read_text(path)
    try:
        written = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        found = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1].strip()[:80] if found else ""
        raise InputError(
            f"{path} is not valid TOML: {error}{line and f': {line}'}. Write each setting once, "
            'text in straight quotes and numbers with a point: lead_time = "3m", fill_rate = 0.95 '
            'or fill_rate = "95%"'
        ) from None
    stored: dict[str, Any] = {}
    for name, value in written.items():
        if setting_name(name) in stored:
            raise InputError(f"{path}: '{name}' is set twice. Keep one.")
        stored[setting_name(name)] = value
    version = stored.pop("version", FORMAT_VERSION)
    if str(version) != str(FORMAT_VERSION):
        raise InputError(
            f"{path} has version = {version}, and this Orderpoint reads version {FORMAT_VERSION}. "
            "If a newer Orderpoint wrote it, upgrade."
        )
    return stored


def settings_text(settings: Mapping[str, Any]) -> str:
    """As `read_settings_file` reads them."""
    import tomli_w

    return tomli_w.dumps({"version": FORMAT_VERSION, **settings}, multiline_strings=True)


def _read_text(path: Path) -> str:
    """The file as Notepad or PowerShell may have saved it."""
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"The settings file {path} cannot be read: {error.strerror}.") from None
    if len(data) > _MAX_BYTES:
        raise InputError(f"{path} is over 1 MB, too large for a settings file. Check --config.")
    text = re.sub(r"\r\n?", "\n", decode_text(data))
    return text.replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a")
