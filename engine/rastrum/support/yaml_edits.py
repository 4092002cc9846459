"""Adding to a user's YAML file without touching its comments, layout, line ends or encoding.

The new text is spliced in where the parser says. A round trip through ruamel.yaml would drop the comments within
an entry in braces, and rewrap and indent lines that the edit does not touch.
"""

from __future__ import annotations

import codecs
import json
from typing import Any

import yaml

from rastrum.support.textfiles import TextFileError, decode, load_yaml

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
    b"": "utf-8",
}


def appended(data: bytes, name: str, keys: list[str], value: str | list[str]) -> bytes:
    """The file with a value under a path of keys. A list is added to the list that is there."""
    text = decode(data, name).rstrip("\n") + "\n"
    load_yaml(text, name)
    try:
        text = _edited(text, yaml.compose(text.replace("\t", " "), yaml.SafeLoader), keys, value)
        found = load_yaml(text, name)
        for key in keys:
            found = found[key]
        done = found[-len(value) :] == value
    except (yaml.YAMLError, TextFileError, LookupError, TypeError):
        done = False
    if not done:
        raise TextFileError(name, 1, f"its layout leaves no place for '{'.'.join(keys)}'; write one entry a line")
    return _encoded(text, data)


def _encoded(text: str, like: bytes) -> bytes:
    mark = next(mark for mark in _MARKS if like.startswith(mark))
    windows = "\r\n".encode(_MARKS[mark]) in like
    return mark + (text.replace("\n", "\r\n") if windows else text).encode(_MARKS[mark])


def _top(data: bytes, name: str, key: str) -> tuple[str, Any, Any]:
    """The text of a file that holds a mapping, that mapping, and what stands under a key of it."""
    text = decode(data, name).rstrip("\n") + "\n"
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader) if text.isascii() else yaml.SafeLoader
    root: Any = yaml.compose(text.replace("\t", " "), loader)
    return text, root, next((child for own, child in root.value if own.value == key), None)


def with_value(data: bytes, name: str, key: str, value: str) -> bytes:
    """A key at the top, which is there, with another plain value."""
    text, _, node = _top(data, name, key)
    same = node.value == value
    return data if same else _encoded(text[: node.start_mark.index] + value + text[node.end_mark.index :], data)


def with_items(data: bytes, name: str, key: str, items: list[tuple[str, str]], remark: str) -> bytes:
    """More items in a list at the top. Each is given as a line of YAML and as JSON, for a file that is written so."""
    text, root, node = _top(data, name, key)
    lines = [f"# {remark}"] * bool(remark) + [f"- {line}" for line, _ in items]
    flowing = ", ".join(item[root.flow_style is True] for item in items)
    if isinstance(node, yaml.SequenceNode) and node.flow_style:
        text = _added(text, node, flowing)
    elif isinstance(node, yaml.SequenceNode):
        text = _added(text, node, f"\n{' ' * node.start_mark.column}".join(lines))
    elif root.flow_style and node is None:
        text = _added(text, root, f'"{key}": [{flowing}]')
    elif root.flow_style:
        text = f"{text[: node.start_mark.index]} [{flowing}]{text[node.end_mark.index :]}"
    elif node is None:
        text = _added(text, root, f"\n{' ' * root.start_mark.column}  ".join([f"{key}:", *lines]))
    else:  # nothing stands under the key, or `null`
        start, end, indent = node.start_mark.index, node.end_mark.index, f"\n{' ' * root.start_mark.column}  "
        line_end = text.index("\n", end)
        text = text[:start] + text[end:line_end] + indent + indent.join(lines) + text[line_end:]
    return _encoded(text, data)


def _edited(text: str, node: Any, keys: list[str], value: str | list[str]) -> str:
    if isinstance(node, yaml.MappingNode) and keys:
        return _in_mapping(text, node, keys, value)
    if isinstance(node, yaml.SequenceNode) and not keys:
        return _added(text, node, ("" if node.flow_style else "- ") + ", ".join(map(_scalar, value)))
    if isinstance(node, yaml.ScalarNode):
        return _at_scalar(text, node, keys, value)
    raise TypeError(node)


def _in_mapping(text: str, node: Any, keys: list[str], value: str | list[str]) -> str:
    for key, child in node.value:
        if key.value == keys[0]:
            return _edited(text, child, keys[1:], value)
    if keys[1:] and not node.flow_style and not node.start_mark.column:
        return _added(text, node, f"{keys[0]}:\n  {_entry(keys[1:], value)}")
    return _added(text, node, _entry(keys, value))


def _at_scalar(text: str, node: Any, keys: list[str], value: str | list[str]) -> str:
    start, end = int(node.start_mark.index), int(node.end_mark.index)
    if keys and start == end:  # a key with nothing under it
        line_start, line_end = text.rfind("\n", 0, start) + 1, text.index("\n", start)
        line = text[line_start:line_end]
        indent = line[: len(line) - len(line.lstrip())]
        return f"{text[:line_end]}\n{indent}  {_entry(keys, value)}{text[line_end:]}"
    if keys or isinstance(value, str):
        raise TypeError(node)
    return text[:start] + " " * (start == end) + _scalar([node.value, *value] if node.value else value) + text[end:]


def _added(text: str, node: Any, item: str) -> str:
    """An item after the last one of a mapping or a list."""
    if node.flow_style:
        end = _end(node.value[-1]) if node.value else node.end_mark.index - 1
        return text[:end] + ", " * bool(node.value) + item + text[end:]
    end, start = text.index("\n", _end(node)), node.start_mark.index
    return f"{text[:end]}\n{text[text.rfind(chr(10), 0, start) + 1 : start]}{item}{text[end:]}"


def _end(node: Any) -> int:
    """Where the last value in a node ends. A block's own end lies beyond the comments that follow it."""
    if isinstance(node, tuple):
        return _end(node[1])
    return int(node.end_mark.index) if isinstance(node, yaml.ScalarNode) or node.flow_style else _end(node.value[-1])


def _entry(keys: list[str], value: str | list[str]) -> str:
    return f"{keys[0]}: {{{_entry(keys[1:], value)}}}" if keys[1:] else f"{keys[0]}: {_scalar(value)}"


def _scalar(value: str | list[str]) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_scalar, value))}]"
    return value if all(letter.isalnum() or letter in "_-./" for letter in value) else json.dumps(value)
