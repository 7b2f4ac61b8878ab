"""Certified fault-tolerant state preparation circuits for CSS codes, and their error rates.

The names in `__all__` are the public interface. Whatever starts with an underscore is private.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ftsp._certify.certificate import Certificate as Certificate
    from ftsp._certify.check import check as check
    from ftsp._certify.corrections import Corrections as Corrections
    from ftsp._circuits.circuit import Circuit as Circuit
    from ftsp._circuits.load import load_circuit as load_circuit
    from ftsp._codes.code import Code as Code
    from ftsp._codes.load import load_code as load_code
    from ftsp._devices.device import Device as Device
    from ftsp._devices.load import load_device as load_device
    from ftsp._errors import CertificationError as CertificationError
    from ftsp._errors import InputError as InputError
    from ftsp._rates.budget import error_budget as error_budget
    from ftsp._rates.decoder import Decoder as Decoder
    from ftsp._rates.estimate import error_rates as error_rates
    from ftsp._rates.export import noisy_stim as noisy_stim
    from ftsp._rates.noise import Noise as Noise
    from ftsp._rates.rate import Rate as Rate
    from ftsp._rates.shots import decode as decode
    from ftsp._synthesis.best import add_to_library as add_to_library
    from ftsp._synthesis.best import best as best
    from ftsp._synthesis.front import front as front
    from ftsp._synthesis.result import Synthesis as Synthesis
    from ftsp._synthesis.synthesize import synthesize as synthesize

__version__ = "0.3.1"

# Imported on first use: numba and Stim take most of a second to load.
_HOMES = {
    "Certificate": "_certify.certificate",
    "CertificationError": "_errors",
    "Circuit": "_circuits.circuit",
    "Code": "_codes.code",
    "Corrections": "_certify.corrections",
    "Decoder": "_rates.decoder",
    "Device": "_devices.device",
    "InputError": "_errors",
    "Noise": "_rates.noise",
    "Rate": "_rates.rate",
    "Synthesis": "_synthesis.result",
    "add_to_library": "_synthesis.best",
    "best": "_synthesis.best",
    "check": "_certify.check",
    "decode": "_rates.shots",
    "error_budget": "_rates.budget",
    "error_rates": "_rates.estimate",
    "front": "_synthesis.front",
    "load_circuit": "_circuits.load",
    "load_code": "_codes.load",
    "load_device": "_devices.load",
    "noisy_stim": "_rates.export",
    "synthesize": "_synthesis.synthesize",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ftsp' has no attribute {name!r}")
    return getattr(import_module(f"ftsp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
