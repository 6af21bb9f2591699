"""The parts of a project file, each checked for its size and type before it is used."""

import json
import zipfile
import zlib
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ctagui.errors import InputError
from ctagui.formats.cta import schema
from ctagui.limits import MAX_UNPACKED_BYTES

# What zipfile raises on a file that is cut short, garbled or encrypted.
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def damaged(cause: str) -> InputError:
    return InputError(f"the project is damaged: {cause}")


class Record:
    """A JSON object whose fields are taken by name and type."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self.fields = fields

    def get(self, name: str, kind: Any) -> Any:
        if name not in self.fields:
            raise damaged(f"'{name}' is missing")
        return _checked(self.fields[name], kind, name)

    def take(self, fields: schema.Fields) -> dict[str, Any]:
        return {name: self.get(name, kind) for name, kind in fields.items()}

    def each(self, name: str, kind: type) -> tuple[Any, ...]:
        items = tuple(self.get(name, list))
        if not set(map(type, items)) <= {kind}:
            raise damaged(f"'{name}' holds the wrong kind of value")
        return items

    def record(self, name: str) -> "Record":
        return Record(self.get(name, dict))

    def records(self, name: str) -> list["Record"]:
        return [Record(fields) for fields in self.each(name, dict)]


def _checked(value: Any, kind: Any, name: str) -> Any:
    if issubclass(float, kind) and (
        value in ("inf", "-inf", "nan") or (type(value) is int and abs(value) < 2**63)
    ):
        return float(value)
    if not isinstance(value, kind) or (isinstance(value, bool) and kind is not bool):
        raise damaged(f"'{name}' holds the wrong kind of value")
    return value


class Archive:
    """An open project file. An array that is named twice is read once and shared."""

    def __init__(self, file: BinaryIO) -> None:
        try:
            self._zip = zipfile.ZipFile(file)
        except _ZIP_FAULTS:
            raise InputError("this is not a ctagui project, or it was cut short") from None
        self._parts = {part.filename: part for part in self._zip.infolist()}
        self._bytes: dict[str, bytes] = {}
        self._arrays: dict[tuple[str, str], NDArray[Any]] = {}
        if (size := sum(part.file_size for part in self._parts.values())) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"the project unpacks to {size / 1e6:,.0f} MB; "
                f"the limit is {MAX_UNPACKED_BYTES / 1e6:,.0f} MB"
            )

    def document(self) -> Record:
        if schema.DOCUMENT not in self._parts:
            raise InputError("this is not a ctagui project")
        too_long = self._parts[schema.DOCUMENT].file_size > schema.MAX_DOCUMENT_BYTES
        if too_long or schema.too_many_values(text := self._unpack(schema.DOCUMENT)):
            raise InputError(f"the project's {schema.DOCUMENT} is past the limit on its size")
        try:
            fields = json.loads(text)
        except (ValueError, RecursionError):
            raise damaged(f"{schema.DOCUMENT} is not JSON") from None
        if not isinstance(fields, dict) or fields.get("format") != schema.FORMAT:
            raise InputError("this is not a ctagui project")
        return Record(fields)

    def array(self, record: Record, field: str, kind: str, count: int | None = None) -> Any:
        """The read-only array that a field names, which must have `count` entries if given."""
        name = record.get(field, str)
        if name not in self._parts:
            raise damaged(f"the array of '{field}' is missing")
        entries, rest = divmod(self._parts[name].file_size, np.dtype(kind).itemsize)
        if rest or count not in (None, entries):
            raise damaged(f"the array of '{field}' has the wrong length")
        if name not in self._bytes:
            self._bytes[name] = self._unpack(name)
        return self._arrays.setdefault((name, kind), np.frombuffer(self._bytes[name], dtype=kind))

    def _unpack(self, name: str) -> bytes:
        part = self._parts[name]
        # Other methods unpack without bound before the stated size is looked at.
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise damaged(f"{name} is packed by an unknown method")
        try:
            with self._zip.open(part) as file:
                contents = file.read(part.file_size)
        except _ZIP_FAULTS:
            raise damaged(f"{name} cannot be unpacked") from None
        if len(contents) != part.file_size:
            raise damaged(f"{name} is cut short")
        return contents
