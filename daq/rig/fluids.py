"""The fluids that a rig file names."""

from typing import Any

from daq.rig.files import Attachments
from daq.rig.keys import AlreadyReported, Keys
from reduction.fluids import Fluid, get_fluid
from reduction.spelling import did_you_mean

MAX_FLUIDS = 30


def with_table_inline(value: Any, files: Attachments) -> Any:
    """A fluid whose property table is a file, with that file's columns in place of its name."""
    if not isinstance(value, dict) or not isinstance(value.get("table"), str):
        return value
    table = files.table(value["table"])
    numeric = [(index, column) for index, column in enumerate(table.columns) if column.kind == "number" or column.unit]
    return value | {"table": {column.header: table.numbers(index).tolist() for index, column in numeric}}


class Fluids:
    """Those of the `[fluids]` table, and those that formulas ask for by their own names."""

    def __init__(self, keys: Keys, files: Attachments) -> None:
        self._files = files
        self._declared = list(keys)
        self.by_name: dict[str, Fluid] = {}
        for name in keys:
            with keys.at(name):
                self._add(name, keys.data[name])

    def _add(self, name: str, spec: object) -> None:
        if len(self.by_name) >= MAX_FLUIDS:
            raise ValueError(f"a rig has at most {MAX_FLUIDS} fluids. Remove some.")
        if isinstance(spec, dict) and "table" in spec:
            spec = {"name": name} | spec
        self.by_name[name] = get_fluid(with_table_inline(spec, self._files))

    def find(self, name: str) -> None:
        """Make sure that `by_name` has it."""
        if name in self.by_name:
            return
        if name in self._declared:
            raise AlreadyReported
        try:
            self._add(name, name)
        except ValueError:
            if hint := did_you_mean(name, self._declared):
                raise ValueError(f'"{name}" is not a fluid. {hint}') from None
            raise

    def read(self, value: object) -> Fluid:
        """A fluid by its name in `[fluids]`, or as a section would take it."""
        if isinstance(value, str):
            self.find(value)
            return self.by_name[value]
        return get_fluid(with_table_inline(value, self._files))
