"""Files that users edit: their encodings, and YAML that remembers its lines."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from typing import Any

import yaml

from rastrum.support.errors import RastrumError

MAX_BYTES = 2_000_000
MAX_DEPTH = 40
MAX_VALUES = 200_000  # an alias counts as all that it stands for

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?[0-9]{1,100}")
_DECIMAL = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,2})?")


class TextFileError(RastrumError):
    """A text file cannot be decoded or parsed."""

    def __init__(self, name: str, line: int, cause: str) -> None:
        super().__init__(name, line, cause)
        self.name, self.line, self.cause = name, line, cause

    def __str__(self) -> str:
        return f"{self.name}:{self.line}: {self.cause}"


class YamlMap(dict[Any, Any]):
    """A dict that starts on `line` of `file`, and has each key on `lines[key]`."""

    file: str
    line: int
    lines: dict[Any, int]


class YamlList(list[Any]):
    """A list that starts on `line`, and has each item on `lines[index]`."""

    line: int
    lines: dict[int, int]


def line_of(value: object, key: object = None, default: int = 1) -> int:
    """The line of a key or index within a loaded dict or list, or else the line on which that starts."""
    if not isinstance(value, YamlMap | YamlList):
        return default
    lines: dict[Any, int] = value.lines
    return lines.get(key, value.line)


def decode(data: bytes, name: str) -> str:
    """The text of a UTF-8, UTF-16 or UTF-32 file, with plain line ends and spaces, and no byte-order mark."""
    if len(data) > MAX_BYTES:
        raise TextFileError(name, 1, f"the file is larger than the limit of {MAX_BYTES // 1_000_000} MB")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = f"byte 0x{data[error.start]:02X} is not {encoding.upper()} text; save the file with the encoding UTF-8"
        raise TextFileError(name, line, cause) from error
    text = re.sub("\r+\n|\r", "\n", text).replace("\ufeff", "").replace("\xa0", " ").removesuffix("\x1a")
    if control := _CONTROL.search(text):
        cause = f"the control character U+{ord(control[0]):04X} is not allowed; save the file as plain text in UTF-8"
        raise TextFileError(name, text.count("\n", 0, control.start()) + 1, cause)
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) > 1 and (data[0] == 0) != (data[1] == 0):
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"


def load_yaml(text: str, name: str) -> Any:
    """One YAML document as YamlMap, YamlList, str, int, float, bool and None.

    As in YAML 1.2, `no`, `on` and `3:4` are text. Tags are refused, so that a file can never name code.
    """
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        if re.match(r" *\t\s*[^\s#]", line):
            raise TextFileError(name, number, "this line is indented with a tab; YAML needs spaces")
    if text.lstrip().startswith("```"):
        number = text.count("\n", 0, text.index("`")) + 1
        raise TextFileError(name, number, "the ``` lines around an example are not part of it; delete them")
    events = yaml.parse(text.replace("\t", " "), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    try:
        return _Builder(events, name).document()
    except yaml.MarkedYAMLError as error:
        number = min(error.problem_mark.line + 1 if error.problem_mark else 1, len(text.rstrip().split("\n")))
        context = f" ({error.context} from line {error.context_mark.line + 1})" if error.context_mark else ""
        raise TextFileError(name, number, f"faulty YAML: {error.problem}{context}") from error
    except (yaml.YAMLError, UnicodeError) as error:
        raise TextFileError(name, 1, f"faulty YAML: {str(error).splitlines()[0]}") from error


class _Builder:
    """Builds values from the parser's events, which lets it stop at a limit before any harm is done."""

    def __init__(self, events: Iterator[Any], name: str) -> None:
        self.events, self.name = events, name
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # the value, its size and its height
        self.size = 0
        self.deepest = 0

    def document(self) -> Any:
        values: list[Any] = []
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self.value(next(self.events), 0)
                if value is not None and values:
                    raise self.fault(event, "a second YAML document starts here; the file may hold only one")
                values += [] if value is None else [value]
        return values[0] if values else None

    def fault(self, event: Any, cause: str) -> TextFileError:
        return TextFileError(self.name, _line(event), cause)

    def grow(self, event: Any, size: int, depth: int) -> None:
        self.size += size
        self.deepest = max(self.deepest, depth)
        if depth > MAX_DEPTH:
            raise self.fault(event, f"values are nested more than {MAX_DEPTH} deep")
        if self.size > MAX_VALUES:
            raise self.fault(event, f"the file holds more than {MAX_VALUES:,} values, with its aliases written out")

    def value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.fault(event, f"the alias *{event.anchor} has no finished anchor before it")
            value, size, height = self.anchors[event.anchor]
            self.grow(event, size, depth + height)
            return value
        if event.tag is not None:
            raise self.fault(event, f"the tag {event.tag} is not allowed; put text that starts with ! in quotes")
        size_before, deepest_before, self.deepest = self.size, self.deepest, depth
        self.grow(event, 1, depth)
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.style else _plain(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self.sequence(event, depth)
        else:
            value = self.mapping(event, depth)
        if event.anchor:
            self.anchors[event.anchor] = value, self.size - size_before, self.deepest - depth
        self.deepest = max(self.deepest, deepest_before)
        return value

    def sequence(self, start: Any, depth: int) -> YamlList:
        items = YamlList()
        items.line, items.lines = _line(start), {}
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.lines[len(items)] = _line(event)
            items.append(self.value(event, depth + 1))
        return items

    def mapping(self, start: Any, depth: int) -> YamlMap:
        items = YamlMap()
        items.file, items.line, items.lines = self.name, _line(start), {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key = self.value(event, depth + 1)
            if isinstance(key, dict | list):
                raise self.fault(event, "a key must be a word or a number")
            if key in items:
                raise self.fault(event, f"the key {key!r} is given twice, first on line {items.lines[key]}")
            items.lines[key] = _line(event)
            items[key] = self.value(next(self.events), depth + 1)
        if isinstance(items.get("<<"), YamlMap):
            merged = items.pop("<<")
            for key in merged:
                items.setdefault(key, merged[key])
                items.lines.setdefault(key, merged.lines[key])
        return items


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _plain(text: str) -> object:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if len(text) <= 100 and _DECIMAL.fullmatch(text) else text
