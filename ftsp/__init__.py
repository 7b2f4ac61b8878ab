"""Certified fault-tolerant state preparation circuits for CSS codes, and their error rates.

The names in `__all__` are the public interface. Whatever starts with an underscore is private.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ftsp._advice.baseline import Baseline as Baseline
    from ftsp._advice.baseline import baseline as baseline
    from ftsp._advice.recommend import Recommendation as Recommendation
    from ftsp._advice.recommend import recommend as recommend
    from ftsp._certify.certificate import Certificate as Certificate
    from ftsp._certify.check import check as check
    from ftsp._certify.corrections import Corrections as Corrections
    from ftsp._certify.join import join as join
    from ftsp._errors import CertificationError as CertificationError
    from ftsp._errors import InputError as InputError
    from ftsp._formats.circuits.load import load_circuit as load_circuit
    from ftsp._formats.codes.load import load_code as load_code
    from ftsp._formats.devices.load import load_device as load_device
    from ftsp._model.circuit import Circuit as Circuit
    from ftsp._model.codes.code import Code as Code
    from ftsp._model.device import Device as Device
    from ftsp._model.noise import Noise as Noise
    from ftsp._model.spec import Spec as Spec
    from ftsp._notes import ReadingWarning as ReadingWarning
    from ftsp._pipeline.results import load_results as load_results
    from ftsp._rates.decoder.for_sinter import Decoder as Decoder
    from ftsp._rates.estimate.budget import error_budget as error_budget
    from ftsp._rates.estimate.error_rates import error_rates as error_rates
    from ftsp._rates.experiment.decode import decode as decode
    from ftsp._rates.experiment.export import noisy_stim as noisy_stim
    from ftsp._rates.rate import Rate as Rate
    from ftsp._synthesis.best import add_to_library as add_to_library
    from ftsp._synthesis.best import best as best
    from ftsp._synthesis.front import front as front
    from ftsp._synthesis.result import Synthesis as Synthesis
    from ftsp._synthesis.synthesize import synthesize as synthesize

__version__ = "0.5.0"

# Imported on first use: numba and Stim take most of a second to load.
_HOMES = {
    "Baseline": "_advice.baseline",
    "Certificate": "_certify.certificate",
    "CertificationError": "_errors",
    "Circuit": "_model.circuit",
    "Code": "_model.codes.code",
    "Corrections": "_certify.corrections",
    "Decoder": "_rates.decoder.for_sinter",
    "Device": "_model.device",
    "InputError": "_errors",
    "Noise": "_model.noise",
    "ReadingWarning": "_notes",
    "Recommendation": "_advice.recommend",
    "Spec": "_model.spec",
    "Rate": "_rates.rate",
    "Synthesis": "_synthesis.result",
    "add_to_library": "_synthesis.best",
    "baseline": "_advice.baseline",
    "best": "_synthesis.best",
    "check": "_certify.check",
    "decode": "_rates.experiment.decode",
    "error_budget": "_rates.estimate.budget",
    "error_rates": "_rates.estimate.error_rates",
    "front": "_synthesis.front",
    "join": "_certify.join",
    "load_circuit": "_formats.circuits.load",
    "load_code": "_formats.codes.load",
    "load_device": "_formats.devices.load",
    "load_results": "_pipeline.results",
    "noisy_stim": "_rates.experiment.export",
    "recommend": "_advice.recommend",
    "synthesize": "_synthesis.synthesize",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ftsp' has no attribute {name!r}")
    return getattr(import_module(f"ftsp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
