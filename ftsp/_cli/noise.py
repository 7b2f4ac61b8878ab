"""The flags of the noise model, for every command that takes one."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from ftsp._model.noise import Noise

_FLAGS: dict[str, tuple[Any, str]] = {
    "noise": (
        str,
        "paper, si1000, h2, gemini, device or file. Default: the device's calibration, a noisy circuit's own channels, "
        "or paper. The flags below change it, and the defaults that they name are the paper's.",
    ),
    "gate": (float, "CNOT noise, as a multiple of p. Default: 1."),
    "reset": (float, "Reset flips, as a multiple of p. Default: 2/3."),
    "measure": (float, "Ancilla measurement flips, likewise. Default: 2/3."),
    "idle": (float, "Idle noise for each layer, likewise. Default: 0.01."),
    "readout": (float, "Final data readout flips, likewise. Default: 0."),
    "measure_idle": (float, "Idle noise while others are measured or reset, likewise. Default: 0."),
    "idle_kind": (str, "What idle qubits suffer: depolarizing, the default, dephasing, or weights such as Z:3."),
    "gate_bias": (str, "Weights of a CNOT's Paulis where they are not 1, such as Z:100 or ZI:5,IZ:5,rest:0."),
    "schedule": (str, "parallel, sequential, one_pass, or the most CNOTs in a layer. Default: parallel."),
}

NoiseFlags = Noise | dict[str, Any] | None  # Without --noise, the flags are changes to the default model.


def with_noise_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Put the flags in the place of the command's parameter `noise: NoiseFlags = None`, and hand it their model."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        given = {name: value for name in _FLAGS if (value := arguments.pop(name)) is not None}
        command(**arguments, noise=Noise.named(given.pop("noise"), **given) if "noise" in given else given or None)

    parameters = []
    for parameter in inspect.signature(command, eval_str=True).parameters.values():
        parameters += _flags_like(parameter) if parameter.name == "noise" else [parameter]
    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _flags_like(parameter: inspect.Parameter) -> list[inspect.Parameter]:
    return [
        parameter.replace(name=name, annotation=Annotated[kind | None, typer.Option(help=text)])
        for name, (kind, text) in _FLAGS.items()
    ]
