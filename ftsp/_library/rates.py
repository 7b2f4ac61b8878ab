"""The rates by which a library compares circuits, for the noise models that its circuits were optimised for."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from ftsp._circuits.circuit import Circuit
from ftsp._codes.state import State
from ftsp._library.index import StoredRate
from ftsp._rates.noise import Noise

_PRECISION = 0.08
_MOST_SHOTS = 5_000_000


def noise_name(noise: Noise, p: float) -> str:
    """Only what differs from the default is named, so a name outlives new fields of `Noise`."""
    usual = asdict(Noise())
    return " ".join(
        [f"p={float(p)}", *(f"{key}={value}" for key, value in asdict(noise).items() if value != usual[key])]
    )


def rate_under(name: str, circuit: Circuit, state: State, faults: int) -> StoredRate:
    from ftsp._rates.estimate import error_rates

    named = (part.split("=") for part in name.split())
    fields: dict[str, Any] = {key: value if value.isalpha() else float(value) for key, value in named}
    p = fields.pop("p")
    (rate,) = error_rates(
        circuit,
        state.code,
        state.name,
        p=p,
        noise=Noise(**fields),
        faults=faults,
        precision=_PRECISION,
        shots=_MOST_SHOTS,
    )
    return StoredRate(**{key: float(f"{getattr(rate, key) or 0:.4g}") for key in StoredRate.model_fields})
