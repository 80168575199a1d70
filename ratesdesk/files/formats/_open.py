"""Telling file formats apart by their content, whatever they are named."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ratesdesk.core import Cancelled, InputError, Progress
from ratesdesk.files.disk import encrypted_file_error, open_archive
from ratesdesk.files.formats._delimited import open_delimited
from ratesdesk.files.formats._encoding import decode
from ratesdesk.files.formats._ods import open_ods
from ratesdesk.files.formats._sheet import Book, Sheet
from ratesdesk.files.formats._xls import open_xls
from ratesdesk.files.formats._xlsb import open_xlsb
from ratesdesk.files.formats._xlsx import open_xlsx
from ratesdesk.files.formats._xml2003 import open_xml2003

_FORMATS = "RatesDesk reads xlsx, xlsm, xls, xlsb, ods, Excel 2003 XML and delimited text."
_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"  # the container of xls files, and of any workbook with a password
_MARKS_AND_SPACES = b"\xef\xbb\xbf\xff\xfe \t\r\n"  # byte-order marks


def open_book(data: bytes, encoding: str | None, progress: Progress) -> Book:
    """Open a file's contents. `encoding` is for text files, and is detected if it is None."""
    with _damage_named():
        book = _open(data, encoding, progress)

    def read(name: str) -> Sheet:
        with _damage_named():
            return book.read(name)

    if not book.names:
        raise InputError("The workbook has no worksheets.")
    return replace(book, read=read)


@contextmanager
def _damage_named() -> Iterator[None]:
    """Parsers fail on a damaged file with any exception at all; the user needs one message."""
    try:
        yield
    except (InputError, Cancelled, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"The file is damaged or truncated ({str(error)[:120] or type(error).__name__}). Download or save it again."
        ) from error


def _open(data: bytes, encoding: str | None, progress: Progress) -> Book:
    if not data.strip():
        raise InputError("The file is empty.")
    if data.startswith(_ZIP_SIGNATURES):
        return _open_zipped(data, progress)
    if data.startswith(_OLE_SIGNATURE):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise encrypted_file_error()
        return open_xls(data, progress)
    if data.startswith(b"%PDF"):
        raise InputError(f"The file is a PDF. {_FORMATS}")
    start = data[:4000].replace(b"\0", b"").lstrip(_MARKS_AND_SPACES)  # without its zeros, UTF-16 reads as ASCII
    if start.startswith(b"<?xml") and b"office:spreadsheet" in start and b"<html" not in start.lower():
        return open_xml2003(data, progress)
    if re.match(rb"(?i)<(\?xml|!doctype|html|table|meta|head)\b|\{\s*\"|\[\s*\{", start):
        raise InputError(f"The file is a web page, XML or JSON. Save it from Excel as a workbook. {_FORMATS}")
    return _open_text(data, encoding, progress)


def _open_zipped(data: bytes, progress: Progress) -> Book:
    archive = open_archive(data)
    parts = set(archive.namelist())
    if "xl/workbook.xml" in parts:
        return open_xlsx(data, archive, progress)
    if "xl/workbook.bin" in parts:
        return open_xlsb(archive, progress)
    if "content.xml" in parts:
        return open_ods(archive, progress)
    raise InputError(f"The file is a zip archive but not a workbook. Unpack it first. {_FORMATS}")


def _open_text(data: bytes, encoding: str | None, progress: Progress) -> Book:
    decoded = decode(data, encoding)
    control_characters = re.findall(r"[\x00-\x08\x0e-\x19]", decoded.text[:4000])
    if len(control_characters) > 2:
        raise InputError(f"The file is neither text nor a workbook. {_FORMATS}")
    book = open_delimited(decoded.text, progress)
    return replace(book, notes=decoded.notes, detected={"encoding": decoded.encoding})
