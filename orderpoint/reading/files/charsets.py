"""Text in any encoding, turned into UTF-8."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice

from forecasting.errors import InputError
from orderpoint.reading.context import Context
from orderpoint.reading.files.code_pages import (
    WESTERN,
    decode_western,
    guess_code_page,
    is_legacy,
    marked_encoding,
)
from orderpoint.reading.files.sources import File, scratch_file

_SAMPLE_LINES = 2000


@contextmanager
def as_utf8(file: File, context: Context) -> Iterator[File]:
    """The file itself if it is UTF-8, else a copy that is."""
    encoding = marked_encoding(file.head(4096))
    given = context.options.encoding
    if encoding is None and _is_binary(file.head(4096)):
        raise InputError(f"{file.name} is not a table. Give CSV, Parquet, xlsx, xls or ods.")
    if encoding is None and _is_utf8(file):
        yield file
        return
    with scratch_file() as copy:
        try:
            copy.writelines(_in_utf8(file, encoding or given or _guess_code_page(file, context)))
        except UnicodeError:
            raise InputError(
                f"{file.name} is not valid {encoding or given or 'text'}. "
                "Name its encoding with --encoding, or save it again as UTF-8."
            ) from None
        yield File(file.name, copy)


def _is_binary(head: bytes) -> bool:
    """Fixed-width exports pad with NUL, but text has hardly any other control bytes."""
    return b"\0" in head and len(re.findall(rb"[\x01-\x08\x0e-\x19]", head)) > len(head) / 200


def _is_utf8(file: File) -> bool:
    if all(block.isascii() for block in file.blocks()):
        return True
    try:
        for _ in codecs.iterdecode(file.blocks(), "utf-8"):
            pass
    except UnicodeDecodeError:
        return False
    return True


def _transcode(file: File, encoding: str) -> Iterator[bytes]:
    return (text.encode() for text in codecs.iterdecode(file.blocks(), encoding))


def _lines(file: File) -> Iterator[bytes]:
    file.data.seek(0)
    text = io.TextIOWrapper(file.data, "latin-1", newline="")
    try:
        yield from (line.encode("latin-1") for line in text)
    finally:
        with suppress(ValueError):  # the file is closed already if reading was given up
            text.detach()


def _in_utf8(file: File, encoding: str) -> Iterator[bytes]:
    if encoding not in WESTERN:
        return _transcode(file, encoding)
    return (
        decode_western(line, encoding).encode() if is_legacy(line) else line
        for line in _lines(file)
    )


def _guess_code_page(file: File, context: Context) -> str:
    legacy = (line for line in _lines(file) if is_legacy(line))
    code_page = guess_code_page(b"".join(islice(legacy, _SAMPLE_LINES)))
    if code_page is None:
        number = next(n for n, line in enumerate(_lines(file), start=1) if is_legacy(line))
        raise InputError(
            f"{file.name}, row {number} is neither UTF-8 nor Western European text. Name the "
            "encoding, as in --encoding cp1250 (or cp1251, gbk ...), or save the file as UTF-8."
        )
    context.tell(
        "{file} is not UTF-8 and was read as {encoding}. --encoding changes that.",
        file=file.name,
        encoding=code_page,
    )
    return code_page
