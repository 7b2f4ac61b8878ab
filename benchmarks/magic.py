"""Magic states from the library, and their rates without idling: python benchmarks/magic.py"""

from __future__ import annotations

from time import process_time

from measured import Table, scientific, write_block
from shuffled_codes import shuffled

import ftsp

NOISE, P, SECONDS_TO_RATE = {"idle": 0}, 1e-3, 40
CASES = [
    ("steane", "T", "cnots"),
    ("steane", "T", "error"),
    ("reed_muller_15", "T", "cnots"),
    ("color_488_5", "T", "cnots"),
    ("golay", "T", "cnots"),
    ("cube_8", "CCZ", "cnots"),
]


def main() -> None:
    seconds = "CPU seconds to get it, and to rate it"
    table = Table("Code", "State", "Target", "Output", "CNOTs", "Qubits", "Accepted", "Infidelity [95%]", seconds)
    for code, state, target in CASES:
        started = process_time()
        circuit = ftsp.best(shuffled(code, 1), state, target=target, noise=NOISE if target == "error" else None).circuit
        found = process_time()
        (rate,) = ftsp.error_rates(circuit, noise=NOISE, p=P, seconds=SECONDS_TO_RATE)
        table.add(
            *(f"`{each}`" for each in (code, state, target)),
            "post-selected" if circuit.spec.only_detects else "corrected",
            circuit.cnots,
            circuit.qubits,
            f"{rate.acceptance:.1%}",
            f"{scientific(rate.logical_error_rate)} [{scientific(rate.low)}, {scientific(rate.high)}]",
            f"{found - started:.1f}, {process_time() - found:.1f}",
        )
    write_block("magic states", table)


if __name__ == "__main__":
    main()
