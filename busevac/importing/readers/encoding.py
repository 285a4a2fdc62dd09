"""Bytes to text, in the encoding that the planner or else chardet names."""

import chardet

from busevac.importing.model import Choice, Question
from busevac.importing.table import Source

CODE_PAGES = {
    "utf-8": "Unicode",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp1258": "Vietnamese",
    "cp874": "Thai",
    "cp932": "Japanese, Shift-JIS",
    "euc_jis_2004": "Japanese, EUC",
    "gb18030": "Simplified Chinese, GBK",
    "big5hkscs": "Traditional Chinese, Big5",
    "cp949": "Korean",
    "cp850": "Western European, DOS",
    "cp866": "Cyrillic, DOS",
    "koi8-r": "Cyrillic, KOI8",
    "mac-roman": "Western European, Mac",
}
_GUESSED = [*CODE_PAGES, "utf-8-sig", "utf-16", "utf-32"]
CODE_PAGES |= {"utf-16-le": "Unicode, UTF-16 LE", "utf-16-be": "Unicode, UTF-16 BE"}  # chardet mixes these up


def text_of(source: Source) -> str:
    try:
        return source.data.decode(source.encoding or encoding_of(source, source.data)).lstrip("\ufeff")
    except (LookupError, ValueError):
        message = f"{source.name} is damaged, is no text, or is in another encoding. Which is it in?"
        raise Question(message, "encoding", map(Choice._make, CODE_PAGES.items())) from None


def encoding_of(source: Source, data: bytes) -> str:
    found = chardet.detect(data, max_bytes=len(data) + 1, compat_names=False, include_encodings=_GUESSED)
    if (encoding := str(found["encoding"])) in CODE_PAGES and encoding != "utf-8" and not data.isascii():
        reading = f"{CODE_PAGES[encoding]} ({encoding}). If its letters look wrong, choose another encoding"
        source.notes.append(f"{source.name} is not UTF-8. It was read as {reading}.")
    return encoding
