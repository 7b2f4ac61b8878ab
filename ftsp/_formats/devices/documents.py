"""Devices as JSON: IBM's properties and configuration, and the form that ftsp stores."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, ValidationError

from ftsp._errors import InputError
from ftsp._files import excerpt
from ftsp._formats.devices.reported import SECONDS, Figures, ReportedFigures, able_to
from ftsp._model.device import STORED_KEY, Calibration, Device, GateNoise, SiteNoise, device_of, require_size

_TWO_QUBIT_GATES = {"cx", "cz", "ecr", "rzz"}
_Chance = Annotated[float, Field(ge=0, le=1)]
_Time = Annotated[float, Field(ge=0, allow_inf_nan=False)]
_Decay = Annotated[float, Field(gt=0)]


class _Figure(BaseModel):
    name: str
    unit: str = ""
    value: float | None


class _GateFigures(BaseModel):
    gate: str
    qubits: tuple[int, ...]
    parameters: list[_Figure]


class _Properties(BaseModel):
    backend_name: str = ""
    qubits: list[list[_Figure]]
    gates: list[_GateFigures]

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
        # A file that lists its one-qubit gates would list a reset too. It does not tell of conditions, which need one.
        kinds = {gate.gate for gate in self.gates}
        can_reset = "reset" in kinds or "id" not in kinds
        return replace(report.device(), can_reset=can_reset, has_conditions=can_reset)


class _GatePlaces(BaseModel):
    name: str
    coupling_map: list[tuple[int, ...]] | None = None


class _Configuration(BaseModel):
    backend_name: str = ""
    n_qubits: int = 0
    coupling_map: list[tuple[int, int]] | None
    basis_gates: list[str] = []
    gates: list[_GatePlaces] = []
    dt: _Time | None = None
    supported_instructions: list[str] | None = None
    conditional: bool | None = None  # Only IBM's own files have it, and the oldest of them list no instructions.

    def device(self, name: str) -> Device:
        require_size(name, self.n_qubits)
        device = device_of(self.backend_name or name, self.coupling_map or (), range(self.n_qubits))
        places: dict[str, Sequence[tuple[int, ...]]]
        places = dict.fromkeys(_TWO_QUBIT_GATES.intersection(self.basis_gates), self.coupling_map or ())
        places |= {gate.name: gate.coupling_map for gate in self.gates if gate.coupling_map}
        operations = {gate: dict.fromkeys(on, Figures()) for gate, on in places.items()}
        native_gates = ReportedFigures(name, device.size, operations=operations).native_gates()
        # IBM gives dt in nanoseconds, where it is about 1. A few old files have it in seconds.
        dt = self.dt * SECONDS["ns"] if self.dt and self.dt > 1e-6 else self.dt or None
        if self.supported_instructions or self.conditional is not None:
            device = able_to(device, [*self.basis_gates, *(self.supported_instructions or ())])
        return replace(device, dt=dt, native_gates=native_gates)


class _Stored(BaseModel):
    ftsp_device: Literal[1]
    name: str
    size: int
    sites: list[int]
    edges: list[tuple[int, int]]
    gate_noise: list[tuple[_Chance, _Time]] = []
    site_noise: list[tuple[_Chance, _Chance, _Chance, _Decay, _Decay, _Time, _Time]] = []
    dt: _Time | None = None
    native_gates: dict[str, frozenset[tuple[int, int]]] = {}
    can_reset: bool = True
    has_conditions: bool = True

    def device(self, name: str) -> Device:
        gates = {edge: GateNoise(*row) for edge, row in zip(self.edges, self.gate_noise, strict=False)}
        sites = {site: SiteNoise(*row) for site, row in zip(self.sites, self.site_noise, strict=False)}
        calibration = Calibration(gates, sites) if gates or sites else None
        device = device_of(self.name, self.edges, self.sites, calibration, self.size)
        if calibration and (set(gates), set(sites)) != (set(device.edges), set(device.sites)):
            raise InputError(f"{name} lacks the noise of some edges or sites. Give the machine's own file again.")
        device = replace(device, can_reset=self.can_reset, has_conditions=self.has_conditions)
        return replace(device, dt=self.dt, native_gates=self.native_gates)


def _values(figures: list[_Figure], origin: str) -> dict[str, float]:
    """The figures by name, with times in seconds."""
    values = {}
    for figure in figures:
        timed = figure.name in ("T1", "T2", "gate_length", "readout_length")
        if timed and figure.unit not in SECONDS:
            raise InputError(f"{origin} gives {figure.name} in {excerpt(figure.unit)}. Use s, ms, us or ns.")
        if figure.value is not None:
            values[figure.name] = figure.value * (SECONDS[figure.unit] if timed else 1)
    return values


_FORMS: dict[str, type[_Stored | _Configuration | _Properties]]
_FORMS = {STORED_KEY: _Stored, "coupling_map": _Configuration, "qubits": _Properties}


def read_document(document: Mapping[str, Any], name: str) -> Device | None:
    """The device, or None if the document has none of these forms."""
    form = next((form for key, form in _FORMS.items() if key in document), None)
    if form is None:
        return None
    try:
        return form.model_validate(document).device(name)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise InputError(f"{name}, at {place}: {first['msg']}. Correct it, or save the file again.") from None
