"""Text in a legacy code page. Which one cannot be told, so it is read only where that does not matter."""

import re

UNKNOWN = "\ufffd"
NOT_UNICODE = (
    "this is not UTF-8 or UTF-16 text; save the file as UTF-8. "
    "It may be in a Windows code page such as 1252 or 949, and which one cannot be told from the file"
)
# Signs that stand alone among ASCII: the same in Windows code pages 1250 to 1258, or a degree in 949, 932 and 936.
_SIGN = re.compile(
    rb"(?<![\x80-\xff])([\xa0\xb0\xb1\xb5]|(?<=[ms])[\xb2\xb3](?![A-Za-z])|(?<=\d)[\x92\x94\xba]"
    rb"|\xa1\xc6|\x81\x8b|\xa1\xe3)(?![\x80-\xff])"
)
_ODD_LINE = re.compile(rb"(?<![^\r\n])[^\r\n\x80-\xff]*+[\x80-\xff][^\r\n]*")
_COMMENT = re.compile(
    r"""^[ \t]*(?:COMMENT\b|/\*).*|<COMMENT>[^<]*|<!--[^>]*"""
    r"""|^((?:[^"'#\n]|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')*+)(?<![^\s"'\]])#.*""",
    re.MULTILINE | re.IGNORECASE,
)


def decoded(raw: bytes) -> str:
    """As UTF-8, with UNKNOWN for each byte whose meaning depends on the code page."""
    return _ODD_LINE.sub(lambda line: _as_utf_8(line[0]), raw).decode()


def line_in_doubt(text: str) -> int | None:
    """The first that has UNKNOWN outside a comment."""
    bare = _COMMENT.sub(lambda comment: (comment[1] or "") + "\n" * comment[0].count("\n"), text)
    return bare.count("\n", 0, bare.index(UNKNOWN)) + 1 if UNKNOWN in bare else None


def _as_utf_8(line: bytes) -> bytes:
    try:
        line.decode()
    except UnicodeDecodeError:
        parts = [
            ("°" if len(part) > 1 else part.decode("cp1252"))
            if index % 2
            else part.decode("ascii", "replace")
            for index, part in enumerate(_SIGN.split(line))
        ]
        return "".join(parts).encode()
    return line
