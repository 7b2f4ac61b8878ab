"""The codes, devices and circuit files that a config names."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ftsp._errors import InputError
from ftsp._formats.devices.load import load_device
from ftsp._model.codes.code import Code
from ftsp._model.device import Device
from ftsp._pipeline.codes import files_of, load_entry_code, locate
from ftsp._pipeline.store import Json
from ftsp._report import layout


class Inputs:
    def __init__(self, config: Path) -> None:
        self._base = config.parent
        self.paths = {config.resolve()}
        self.codes: dict[str, Code] = {}
        self.devices: dict[str, Device] = {}
        self.texts: dict[str, str] = {}  # what the output folder keeps of them, by file
        self._loaded: dict[tuple[str, str | None], Code] = {}
        self._sources: dict[str, Device] = {}

    def file(self, name: str) -> Path:
        path = locate(name, self._base)
        self.paths.add(path.resolve())
        return path

    def code(self, source: str, format: str | None, name: str | None, portable: Json) -> Code:
        """A code from files is pointed to the output folder in its `portable` entry."""
        if (source, format) not in self._loaded:
            self._loaded[source, format] = load_entry_code(source, format, self._base)
        code = self.named(self._loaded[source, format], name)
        if paths := files_of(source, self._base):
            self.paths.update(path.resolve() for path in paths)
            portable.pop("format", None)
            portable.update(code=layout.code_file(code.name), name=code.name)
        return code

    def named(self, code: Code, name: str | None) -> Code:
        """The one code that goes by this name, or else by its own."""
        name = name or code.name
        if name not in self.codes:
            self.codes[name] = code if code.name == name else replace(code, name=name)
            self.texts[layout.code_file(name)] = self.codes[name].as_text()
        known = self.codes[name]
        if (known.n, known.checks, known.logicals) != (code.n, code.checks, code.logicals):
            raise InputError(f"Another code is already called {name!r}. Give this one a `name` of its own.")
        return known

    def device(self, source: str | None) -> Device | None:
        if source is None:
            return None
        if source not in self._sources:
            is_file = locate(source, self._base).is_file() or Path(source).is_file()
            device = load_device(self.file(source) if is_file else source)
            if self.devices.get(device.name, device) != device:  # This may be one chip on two days.
                device = replace(device, name=f"{device.name}_{device.digest}")
            self._sources[source] = self.devices.setdefault(device.name, device)
            self.texts.setdefault(layout.device_file(device.name), device.as_text())
        return self._sources[source]

    def carry_devices(self, portable: Json) -> None:
        """Point the devices that come from files to the output folder."""

        def carried(source: str | None) -> str | None:
            device = self.device(source)
            return layout.device_file(device.name) if device and device.name != source else source

        for section in (portable, *portable.get("codes", ()), *portable.get("circuits", ())):
            if "devices" in section:
                section["devices"] = list(map(carried, section["devices"]))
            if "device" in section:
                section["device"] = carried(section["device"])
