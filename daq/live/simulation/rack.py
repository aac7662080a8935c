"""A simulated device for each of a rig's instruments, and the servers that they answer on."""

import contextlib
from collections.abc import Mapping, MutableMapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from daq.errors import InputError
from daq.rig import Instrument, Rig
from daq.rig.values import unknown
from simulators.faults import SENSOR_FAULTS, Fault
from simulators.instruments import Device, Terminal, create_device, serve

_FILE_KEYS = ("zeros", "table", "correction")


class Rack:
    def __init__(self, rig: Rig, pty: bool) -> None:
        self._rig, self._pty = rig, pty
        self._devices = {name: self._device(instrument) for name, instrument in rig.instruments.items()}
        self._servers = contextlib.ExitStack()
        self._changed: dict[str, dict[str, Any]] = {}

    def _device(self, instrument: Instrument) -> Device:
        terminals = [
            Terminal(
                each.key, each.function, each.thermocouple, each.wires, each.r0, self._rig.channels[name].raw_unit.text
            )
            for each, name in zip(instrument.inputs, instrument.channels, strict=True)
        ]
        try:
            return create_device(instrument.driver, instrument.settings.model_dump(), terminals)
        except ValueError as error:
            raise InputError(f"{self._rig.origin}: instruments.{instrument.name}: {error}") from None

    def inject(self, fault: Fault, seed: int) -> None:
        """Script a fault of an instrument, or of the input that a channel is wired to. Raises ValueError."""
        if fault.instrument not in self._devices and fault.kind in SENSOR_FAULTS and fault.key is None:
            fault = self._at_input(fault)
        if fault.instrument not in self._devices:
            raise ValueError(f'the rig has no instrument "{fault.instrument}". It has {", ".join(self._devices)}.')
        self._devices[fault.instrument].inject(fault, seed)

    def _at_input(self, fault: Fault) -> Fault:
        """Turn a fault that names a channel into one that names the channel's instrument and input."""
        name = fault.instrument
        for instrument in self._rig.instruments.values():
            if name in instrument.channels:
                key = instrument.inputs[instrument.channels.index(name)].key
                return replace(fault, instrument=instrument.name, key=key)
        if name in self._rig.channels:
            raise ValueError(f'no instrument reads {name}, so it cannot be "{fault.kind}". Name a channel of one.')
        raise unknown(name, [*self._devices, *self._rig.channels], "an instrument or a channel")

    def open(self) -> Rig:
        """Start the servers, one for each address, and return the rig that reaches them."""
        buses: dict[str, list[str]] = {}
        for name, instrument in self._rig.instruments.items():
            buses.setdefault(instrument.settings.address, []).append(name)
        with contextlib.ExitStack() as servers:
            for names in buses.values():
                try:
                    server = servers.enter_context(serve([self._devices[name] for name in names], pty=self._pty))
                except ValueError as error:
                    raise InputError(str(error)) from None
                self._changed |= {name: server.settings_for(self._devices[name]) for name in names}
            self._servers = servers.pop_all()
        instruments = {
            name: replace(instrument, settings=instrument.settings.model_copy(update=self._changed[name]))
            for name, instrument in self._rig.instruments.items()
        }
        return replace(self._rig, instruments=instruments, simulated=True)

    def close(self) -> None:
        self._servers.close()

    def set(self, t: float, raw: Mapping[str, float]) -> None:
        """Give each device the time and its channels' raw readings."""
        for name, instrument in self._rig.instruments.items():
            device = self._devices[name]
            device.advance(t)
            for wanted, channel in zip(instrument.inputs, instrument.channels, strict=True):
                device.set(wanted.key, raw[channel])

    def rig_text(self, folder: Path | None) -> str:
        import tomlkit

        document: Any = tomlkit.parse(self._rig.text.removeprefix("\ufeff"))
        document["simulated"] = True
        for name, changed in self._changed.items():
            for key, value in changed.items():
                document["instruments"][name][key] = value
        home = Path(self._rig.origin).resolve().parent
        if folder and folder.resolve() != home:
            self._anchor_files(document, home)
        return tomlkit.dumps(document)

    def _anchor_files(self, table: MutableMapping[str, Any], home: Path) -> None:
        """Make the names of the files that the rig refers to hold in another folder."""
        for key, value in list(table.items()):
            if isinstance(value, MutableMapping):
                self._anchor_files(value, home)
            elif key in _FILE_KEYS and isinstance(value, str) and value in self._rig.files:
                table[key] = (home / value).as_posix()
