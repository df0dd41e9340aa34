"""Shows JMF's values in gdb as a program would write them. It goes by the executable's DWARF alone."""

from __future__ import annotations

from typing import Iterable, Iterator

import gdb

DEEPEST = 3
MOST_VALUES = 200
MOST_LETTERS = 2000
# As in runtime/src/abi.rs.
FLAGS_OFFSET = 7
LENGTH_OFFSET = 8
ELEMENTS_OFFSET = 16
WIDE = 8


def member_names(ty: gdb.Type) -> list[str]:
    return [field.name for field in ty.fields()] if ty.code == gdb.TYPE_CODE_STRUCT else []


def has_class(ty: gdb.Type) -> bool:
    return member_names(ty)[:1] == ["class"] and ty.fields()[0].type.name in ("<class>", "<case>")


def is_text(ty: gdb.Type) -> bool:
    return ty.code == gdb.TYPE_CODE_ARRAY and ty.target().name == "<letter>"


def is_reference(ty: gdb.Type) -> bool:
    return ty.code == gdb.TYPE_CODE_PTR and has_class(ty.target())


def is_int_or_object(ty: gdb.Type) -> bool:
    return member_names(ty)[:1] == ["isInt"] and ty.name.endswith(" or Int")


def is_nullable(ty: gdb.Type) -> bool:
    return len(member_names(ty)) == 2 and (ty.name or "").endswith("?")


def read(address: int, count: int) -> bytes:
    return gdb.selected_inferior().read_memory(address, count).tobytes()


def text_at(string: int) -> str:
    header = read(string, ELEMENTS_OFFSET)
    length = int.from_bytes(header[LENGTH_OFFSET:], "little")
    width, encoding = (4, "utf-32-le") if header[FLAGS_OFFSET] & WIDE else (1, "latin-1")
    letters = read(string + ELEMENTS_OFFSET, width * min(length, MOST_LETTERS)) if length else b""
    text = letters.decode(encoding, "replace").replace("\\", "\\\\").replace('"', '\\"')
    text = "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)
    # Where gdb's character set lacks a letter, it refuses the whole string.
    text = text.encode(gdb.target_charset(), "backslashreplace").decode(gdb.target_charset())
    return f'"{text}"' + ("..." if length > MOST_LETTERS else "")


def element(buffer: gdb.Value, index: int) -> gdb.Value:
    ty = buffer["elements"].type.target()
    return gdb.Value(int(buffer) + ELEMENTS_OFFSET + index * ty.sizeof).cast(ty.pointer()).dereference()


def list_elements(cell: gdb.Value) -> Iterator[gdb.Value]:
    while int(cell["tail"]) != 0:
        yield cell["head"]
        cell = cell["tail"].dereference()


class Printer:
    """Shows one value, within limits that make a cycle or a large heap harmless."""

    def __init__(self, value: gdb.Value) -> None:
        self._value = value
        self._room = MOST_VALUES

    def to_string(self) -> str:
        self._room = MOST_VALUES
        return self._show(self._value, 0)

    def _show(self, value: gdb.Value, depth: int) -> str:
        ty = value.type
        self._room -= 1
        if is_text(ty):
            # The text of an empty string starts within its header, and that of null does too.
            string = (int(value.address or 0) - ELEMENTS_OFFSET + 1) & ~7
            return text_at(string) if string > 0 else "null"
        if is_int_or_object(ty):
            return self._show(value["value" if value["isInt"] else "object"], depth)
        if is_reference(ty):
            address = int(value)
            if address & 1:
                return str((address - (address >> 63 << 64)) >> 1)
            return self._show_object(value, depth) if address else "null"
        if is_nullable(ty):
            is_present, inner = member_names(ty)
            return self._show(value[inner], depth) if value[is_present] else "null"
        if ty.code == gdb.TYPE_CODE_STRUCT:
            return self._show_members(value, depth)
        if ty.code == gdb.TYPE_CODE_ARRAY:
            return self._joined("[", (self._show(value[i], depth + 1) for i in range(ty.range()[1] + 1)), "]", depth)
        return str(int(value)) if ty.code == gdb.TYPE_CODE_INT else value.format_string(raw=True)

    def _show_object(self, reference: gdb.Value, depth: int) -> str:
        target = reference.dereference()
        name, members = str(target["class"]), member_names(target.type)
        if name in ("Str", "Int", "Float", "Bool"):
            return self._show(target[members[1]], depth)
        if name.startswith("TableOf("):
            return self._joined("{", self._entries(target, depth + 1), "}", depth)
        if name.startswith("["):
            elements: Iterable[gdb.Value] = list_elements(target)
        elif name.startswith("VectorOf("):
            elements = (element(target["_cells"], i) for i in range(int(target["_length"])))
        elif members == ["class", "length", "elements"] and name.startswith("BufferOf("):
            elements = (element(reference, i) for i in range(int(target["length"])))
        else:
            return self._show_members(target, depth)
        return self._joined("[", (self._show(it, depth + 1) for it in elements), "]", depth)

    def _entries(self, table: gdb.Value, depth: int) -> Iterator[str]:
        for i in range(int(table["_used"])):
            if int(table["_gaps"]) == 0 or int(element(table["_gaps"], i)) == 0:
                yield ": ".join(self._show(element(table[part], i), depth) for part in ("_keys", "_values"))

    def _show_members(self, value: gdb.Value, depth: int) -> str:
        names = member_names(value.type)
        title = str(value[names.pop(0)]) if has_class(value.type) else value.type.name
        members = (f"{name} = {self._show(value[name], depth + 1)}" for name in names)
        return self._joined(f"{title} {{", members, "}", depth)

    def _joined(self, opener: str, parts: Iterator[str], closer: str, depth: int) -> str:
        if depth > DEEPEST:
            return f"{opener}...{closer}"
        shown = []
        for part in parts:
            shown.append(part if self._room >= 0 else "...")
            if self._room < 0:
                break
        return opener + ", ".join(shown) + closer


def find_printer(value: gdb.Value) -> Printer | None:
    tests = (is_text, is_reference, is_int_or_object, is_nullable)
    return Printer(value) if any(test(value.type) for test in tests) else None


gdb.current_objfile().pretty_printers.append(find_printer)
