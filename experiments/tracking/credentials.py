"""Keep passwords and tokens out of messages, logs and runs."""

import re
from collections.abc import Iterable, Mapping
from urllib.parse import quote, unquote, unquote_plus

MASK = "***"

_SCHEME = re.compile(r"\s*(?:[a-zA-Z][\w+.-]*:)*//")
_LOCAL_PATH = re.compile(r"sqlite[\w+]*:///|file:|[A-Za-z]:[/\\]|[.~]|/(?!/)")
_SECRET_NAME = r"[\w-]*(?:password|passwd|pwd|token|secret|key|sig\w*)"
# A value runs to the next option, since it may hold spaces. ODBC strings come percent-encoded.
_OPTION = re.compile(rf"(?i)(?:^|[?&;\s]|%3B){_SECRET_NAME}(?:=|%3D)([^&\n]+)")
_OPTION_IN_TEXT = re.compile(rf"(?i)((?:[?&;]|%3B){_SECRET_NAME}(?:=|%3D))[^&;\s]+")
_LOGIN_IN_TEXT = re.compile(
    r"""
    (?<=://) [^\s/:@]* : (?!\d+(?:[/\s]|$)) [^\n@]* (?:@\S*)? @  # with spaces, if that is no port
    | (?<=://) \S* @
    | (?<![^\s'"=(]) [\w.%@-]{2,} : (?![/\\]) \S+ @              # without a scheme
    """,
    re.VERBOSE,
)
_SECRET_VARIABLE = re.compile(r"(?:MLFLOW|DATABRICKS|AWS|AZURE|PG)\w*(?:PASSWORD|TOKEN|SECRET)\w*")
_SHORTEST_VARIABLE = 6  # a shorter value is a switch, such as "true"


def redact_uri(uri: str) -> str:
    """A URI as the user gave it, however malformed, without its login and its secret options.

    >>> redact_uri("ann:open sesame@example.org:5000")
    '***@example.org:5000'
    """
    for start, end in reversed(_secret_spans(uri)):
        uri = uri[:start] + MASK + uri[end:]
    return uri


def without_secrets(text: str, known: Iterable[str] = ()) -> str:
    """The text without the credentials of any URI in it, nor any of the `known` secrets.

    >>> without_secrets("no answer from https://ann:p@ss@example.org/mlflow?token=abc")
    'no answer from https://***@example.org/mlflow?token=***'
    """
    for secret in sorted(known, key=len, reverse=True):
        alone = rf"(?<![^\W_]){re.escape(secret)}(?![^\W_])"
        text = re.sub(alone, MASK, text, flags=re.IGNORECASE)
    return _OPTION_IN_TEXT.sub(rf"\1{MASK}", _LOGIN_IN_TEXT.sub(f"{MASK}@", text))


def secrets_of(uri: str, environment: Mapping[str, str]) -> set[str]:
    """Each secret as a library might quote it: whole, encoded, or cut at any sign in it."""
    secrets = {
        value
        for name, value in environment.items()
        if _SECRET_VARIABLE.fullmatch(name) and len(value) >= _SHORTEST_VARIABLE
    }
    for address in uri, environment.get("MLFLOW_REGISTRY_URI", ""):
        for start, end in _secret_spans(address):
            secret = address[start:end]
            if address[end : end + 1] == "@":
                secret = secret.partition(":")[2] or secret  # a login alone may be a token
            for form in secret, unquote(secret), unquote_plus(secret), quote(secret, safe=""):
                secrets.update([form, *re.findall(r"\w+", form)])
    return secrets - {""}


def _secret_spans(uri: str) -> list[tuple[int, int]]:
    """Where the login and the secret options lie, in order and without overlap."""
    spans = [found.span(1) for found in _OPTION.finditer(uri)]
    if "@" in uri and not _LOCAL_PATH.match(uri):
        scheme = _SCHEME.match(uri)
        spans.append((scheme.end() if scheme else 0, uri.rindex("@")))
    merged: list[tuple[int, int]] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return merged
