"""Which encoding some bytes are in, also where they are only partly Unicode."""

import codecs
import re

WESTERN = ("cp1252", "cp850", "mac-roman")

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHERS = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_SIGNS = "àáâãäçèéêëìíîïñòóôõöùúûüœßåøæ£€°ºªµ²³½¼¾×±§®©™«»’‘“”–—…·\xa0"  # noqa: RUF001
_ODD = re.compile(
    f"[^\0-\x7f{_SIGNS}{_SIGNS.upper()}]|[^\0-\x7f\xa0]{{4}}|[a-z][À-Þ]"
    "|[a-zA-Z][^\0-\x7f\xa0’–—À-ÿŒœ°][a-zA-Z]"  # noqa: RUF001
)
_ACCENT_IN_UTF8 = re.compile(rb"(?<![\x80-\xff]{3})\xc3[\x80-\xbf]")
_ENOUGH_TO_DETECT = 200


def decode_text(data: bytes) -> str:
    """A small file as text, by the rules that hold for tables.

    >>> [decode_text("Référence".encode(name)) for name in ("utf-16-le", "cp850")]
    ['Référence', 'Référence']
    """
    if encoding := marked_encoding(data):
        return data.decode(encoding, "replace")
    lines = data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
    code_page = guess_code_page(b"".join(line for line in lines if is_legacy(line))) or WESTERN[0]
    return "".join(decode_western(line, code_page) for line in lines)


def marked_encoding(head: bytes) -> str | None:
    """What a byte-order mark shows, or the zero bytes of UTF-16 that has none."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def is_legacy(line: bytes) -> bool:
    return not line.isascii() and line.decode(errors="ignore").encode() != line


def decode_western(line: bytes, code_page: str = "cp1252") -> str:
    """UTF-8 as far as it is that, since a file that was added to may hold both.

    >>> decode_western("é".encode() + "ç".encode("cp1252"))
    'éç'
    """
    if is_legacy(line) and not _ACCENT_IN_UTF8.search(line):
        return line.decode(code_page, "replace")
    return re.sub(
        "[\udc80-\udcff]",
        lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode(code_page, "replace"),
        line.decode(errors="surrogateescape"),
    )


def guess_code_page(sample: bytes) -> str | None:
    """The Western code page that gives ordinary words, or another if there is text enough."""
    oddities = {page: len(_ODD.findall(decode_western(sample, page))) for page in WESTERN}
    western = min(oddities, key=oddities.__getitem__)
    high_bytes = sum(byte > 127 for byte in sample)
    has_run = re.search("[^\0-\x7f\xa0]{4}", decode_western(sample, western))
    if oddities[western] <= max(0 if has_run else 1, high_bytes / 20):
        return western
    if high_bytes < _ENOUGH_TO_DETECT:
        return None
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=[western, *_OTHERS]).best()
    return best.encoding if best else None
