"""What can be asked of a circuit. The flags, the config's keys, the keys of results and the columns follow from here.

Imports nothing heavy, so that `--help` is quick.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, NamedTuple

from ftsp._choices import Discard, Rule, Target

if TYPE_CHECKING:
    from ftsp._formats.codes.load import CodeSource
    from ftsp._formats.devices.load import DeviceSource, PlacementSource
    from ftsp._model.noise import NoiseSource


class About(NamedTuple):
    default: Any
    kind: type  # of its value in a flag, a config and a table
    help: str
    plural: str  # its key in a config, where that is not its name
    tag: str  # how an id shows a value other than the default


def _asks(default: Any, kind: type, help: str, *, plural: str = "", tag: str = "") -> Any:
    return field(default=default, metadata={"about": About(default, kind, help, plural, tag)})


@dataclass(frozen=True, kw_only=True)
class Request:
    """A request as the user gave it. `task_of` checks it against a code."""

    state: str = _asks(
        "zero",
        str,
        "zero, plus, bell, ghz, T, CCZ, switch, 0 or + for each logical qubit, or generators as in XX,ZZ",
        plural="states",
    )
    round: bool = _asks(False, bool, "A round of error correction, in place of a state")
    via: CodeSource | None = _asks(
        None, str, "The code that a magic state is made in, or in which the block enters a switch", tag="via_{}"
    )
    blocks: int | None = _asks(None, int, "Copies of the code; by default 1, and 2 for bell")
    target: str = _asks(
        "cnots", Target, "What to minimise; by default cnots, and total_error with noise or a device", plural="targets"
    )
    faults: int | None = _asks(None, int, "Faults to tolerate; by default (d - 1) // 2, and 1 at distance 2")
    rule: str = _asks("strict", Rule, "How heavy an error the faults may leave", tag="{}")
    corrects: int = _asks(
        0, int, "Faults to correct by a table, from 0 (post-selection) to t (deterministic)", tag="c{}"
    )
    max_depth: int | None = _asks(None, int, "A cap on CNOT depth", tag="d{}")
    max_qubits: int | None = _asks(None, int, "A cap on qubits", tag="q{}")
    max_pauses: int | None = _asks(
        None, int, "A cap on how often gates wait for a measurement or a reset", tag="pauses{}"
    )
    reuse: bool = _asks(False, bool, "Reuse ancillas, at the price of depth", tag="reuse")
    frame: bool = _asks(False, bool, "Allow random results, and signs that a Pauli frame tracks", tag="frame")
    device: DeviceSource | None = _asks(
        None, str, "The chip: line_N, grid_RxC, heavy_hex_D, a file of edges or IBM's JSON", plural="devices", tag="{}"
    )
    placement: PlacementSource | None = _asks(None, str, "The data's sites at the end, as in 3,4,5", tag="at_{}")
    discard: str | None = _asks(
        None,
        Discard,
        "Which runs to throw away for the syndrome of their data; by default none, and detected at distance 2",
        tag="{}",
    )
    min_acceptance: float | None = _asks(None, float, "For the error targets: a floor on the acceptance")
    p: float | None = _asks(
        None, float, "For the error targets: the physical error rate; by default the machine's, or 1e-3"
    )
    noise: NoiseSource = None  # it has flags and keys of its own

    @staticmethod
    def among(values: Mapping[str, Any]) -> Request:
        """The request within a function's arguments or a table's row, whatever else those hold."""
        return Request(**{own.name: values[own.name] for own in fields(Request) if values.get(own.name) is not None})

    @property
    def state_name(self) -> str:
        from ftsp._model.state_names import state_or_round

        return state_or_round(self.state, self.round) or self.state

    def given(self) -> dict[str, Any]:
        """The fields that differ from their defaults. Keys and ids hold only these, so a new field changes none."""
        values = {name: value for name in FIELDS if (value := getattr(self, name)) is not None}
        return {
            name: value
            for name, value in values.items()
            if FIELDS[name].default is None or FIELDS[name].default != value
        }


FIELDS: dict[str, About] = {own.name: own.metadata["about"] for own in fields(Request) if own.metadata}
