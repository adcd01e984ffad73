"""Text in any encoding, turned into UTF-8."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from experiments.notes import Note
from forecasting.errors import InputError
from orderpoint.reading.context import Context
from orderpoint.reading.sources import BLOCK_BYTES, File, scratch_file

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = ("cp1252", "cp850", "mac_roman")
_OTHERS = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_WESTERN_SIGNS = "àáâãäçèéêëìíîïñòóôõöùúûüœßåøæ£€°ºªµ²³½¼¾×±§®©™«»’‘“”–—…·\xa0"  # noqa: RUF001
_ODD = re.compile(
    f"[^\0-\x7f{_WESTERN_SIGNS}{_WESTERN_SIGNS.upper()}]"
    r"|[a-z][À-Þ]|[À-ÿ]{4}|[a-zA-Z][^\0-\x7f\xa0’–—À-ÿŒœ°][a-zA-Z]"  # noqa: RUF001
)
_SAMPLE_LINES = 2000


@contextmanager
def as_utf8(file: File, context: Context) -> Iterator[File]:
    """The file itself if it is UTF-8, else a copy that is."""
    encoding = _marked_encoding(file.head(4096))
    given = context.options.encoding
    if encoding is None and b"\0" in file.head(4096).rstrip(b"\0"):
        raise InputError(f"{file.name} is not a table. Give CSV, Parquet, xlsx, xls or ods.")
    if encoding is None and _is_utf8(file):
        yield file
        return
    with scratch_file() as copy:
        try:
            if encoding or (given and given.startswith(("utf-16", "utf-32"))):
                copy.writelines(_transcode(file, encoding or str(given)))
            else:
                copy.writelines(_mend_lines(file, given or _guess_code_page(file, context)))
        except UnicodeError:
            raise InputError(
                f"{file.name} is not valid {encoding or given or 'text'}. "
                "Name its encoding with --encoding, or save it again as UTF-8."
            ) from None
        yield File(file.name, copy)


def _marked_encoding(head: bytes) -> str | None:
    """What a byte-order mark shows, or the zero bytes of UTF-16 that has none."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _blocks(file: File) -> Iterator[bytes]:
    file.data.seek(0)
    return iter(lambda: file.data.read(BLOCK_BYTES // 16), b"")


def _is_utf8(file: File) -> bool:
    try:
        for _ in codecs.iterdecode(_blocks(file), "utf-8"):
            pass
    except UnicodeDecodeError:
        return False
    return True


def _transcode(file: File, encoding: str) -> Iterator[bytes]:
    return (text.encode() for text in codecs.iterdecode(_blocks(file), encoding))


def _lines(file: File) -> Iterator[bytes]:
    file.data.seek(0)
    text = io.TextIOWrapper(file.data, "latin-1", newline="")
    try:
        yield from (line.encode("latin-1") for line in text)
    finally:
        with suppress(ValueError):  # the file is closed already if reading was given up
            text.detach()


def _is_legacy(line: bytes) -> bool:
    return not line.isascii() and line.decode(errors="ignore").encode() != line


def _mend_lines(file: File, code_page: str) -> Iterator[bytes]:
    """Line by line, since an export that was added to may be partly UTF-8."""
    western = code_page in _WESTERN  # in other scripts a line may be valid UTF-8 by chance
    for line in _lines(file):
        yield line if western and not _is_legacy(line) else line.decode(code_page).encode()


def _guess_code_page(file: File, context: Context) -> str:
    lines = zip(range(_SAMPLE_LINES), filter(_is_legacy, _lines(file)), strict=False)
    sample = b"".join(line for _, line in lines)
    oddities = {page: len(_ODD.findall(sample.decode(page, "replace"))) for page in _WESTERN}
    code_page = min(oddities, key=oddities.__getitem__)
    if oddities[code_page] > 0.1 * sum(byte > 127 for byte in sample):
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=[code_page, *_OTHERS]).best()
        code_page = best.encoding if best else code_page
    context.tell(
        Note(
            "{file} is not UTF-8 and was read as {encoding}. --encoding changes that.",
            {"file": file.name, "encoding": code_page},
        )
    )
    return code_page
