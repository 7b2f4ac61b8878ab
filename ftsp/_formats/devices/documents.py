"""Devices as JSON: IBM's properties and configuration, and the form that ftsp stores."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, ValidationError

from ftsp._errors import InputError
from ftsp._files import excerpt
from ftsp._formats.devices.reported import Figures, ReportedFigures
from ftsp._model.device import STORED_KEY, Calibration, Device, GateNoise, SiteNoise, device_of, require_size

_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9}
_Chance = Annotated[float, Field(ge=0, le=1)]
_Time = Annotated[float, Field(ge=0, allow_inf_nan=False)]
_Decay = Annotated[float, Field(gt=0)]


class _Figure(BaseModel):
    name: str
    unit: str = ""
    value: float | None


class _Gate(BaseModel):
    gate: str
    qubits: tuple[int, ...]
    parameters: list[_Figure]


class _Properties(BaseModel):
    backend_name: str = ""
    qubits: list[list[_Figure]]
    gates: list[_Gate]

    def device(self, name: str) -> Device:
        require_size(name, len(self.qubits))
        report = ReportedFigures(self.backend_name or name, len(self.qubits))
        for gate in self.gates:
            own = _values(gate.parameters, name)
            error = 1.0 if own.get("operational") == 0 else own.get("gate_error")
            report.add(gate.gate, gate.qubits, Figures(error, own.get("gate_length")))
        for site, figures in enumerate(self.qubits):
            own = _values(figures, name)
            report.t1[site], report.t2[site] = own.get("T1"), own.get("T2")
            if "readout_error" in own:
                report.add("measure", (site,), Figures(own["readout_error"], own.get("readout_length")))
            if "init_error" in own:
                listed = report.operations.get("reset", {}).get((site,), Figures())
                report.add("reset", (site,), listed._replace(error=own["init_error"]))
            if own.get("operational") == 0:
                report.switched_off.add(site)
        return report.device()


class _Configuration(BaseModel):
    backend_name: str = ""
    n_qubits: int = 0
    coupling_map: list[tuple[int, int]] | None

    def device(self, name: str) -> Device:
        require_size(name, self.n_qubits)
        return device_of(self.backend_name or name, self.coupling_map or (), range(self.n_qubits))


class _Stored(BaseModel):
    ftsp_device: Literal[1]
    name: str
    size: int
    sites: list[int]
    edges: list[tuple[int, int]]
    gate_noise: list[tuple[_Chance, _Time]] = []
    site_noise: list[tuple[_Chance, _Chance, _Chance, _Decay, _Decay, _Time, _Time]] = []

    def device(self, name: str) -> Device:
        gates = {edge: GateNoise(*row) for edge, row in zip(self.edges, self.gate_noise, strict=False)}
        sites = {site: SiteNoise(*row) for site, row in zip(self.sites, self.site_noise, strict=False)}
        calibration = Calibration(gates, sites) if gates or sites else None
        device = device_of(self.name, self.edges, self.sites, calibration, self.size)
        if calibration and (set(gates), set(sites)) != (set(device.edges), set(device.sites)):
            raise InputError(f"{name} lacks the noise of some edges or sites. Give the machine's own file again.")
        return device


def _values(figures: list[_Figure], origin: str) -> dict[str, float]:
    """By name, with times in seconds."""
    values = {}
    for figure in figures:
        timed = figure.name in ("T1", "T2", "gate_length", "readout_length")
        if timed and figure.unit not in _SECONDS:
            raise InputError(f"{origin} gives {figure.name} in {excerpt(figure.unit)}. Use s, ms, us or ns.")
        if figure.value is not None:
            values[figure.name] = figure.value * (_SECONDS[figure.unit] if timed else 1)
    return values


def read_document(document: Mapping[str, Any], name: str) -> Device:
    forms: dict[str, type[_Stored | _Configuration | _Properties]]
    forms = {STORED_KEY: _Stored, "coupling_map": _Configuration, "qubits": _Properties}
    form = next((form for key, form in forms.items() if key in document), None)
    if form is None:
        raise InputError(
            f"{name} has neither the `coupling_map` of IBM's configuration nor the `qubits` and `gates` of its "
            "properties. Give one of those, or a list of pairs of sites."
        )
    try:
        return form.model_validate(document).device(name)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise InputError(f"{name}, at {place}: {first['msg']}. Correct it, or save the file again.") from None
