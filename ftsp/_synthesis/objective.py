"""What makes one circuit better than another, and which circuits are allowed at all."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ftsp._choices import Target
from ftsp._model.circuit import Circuit
from ftsp._model.device import Device
from ftsp._rates.goal import ErrorGoal


@dataclass(frozen=True)
class Objective:
    target: Target = Target.CNOTS
    max_depth: int | None = None
    max_qubits: int | None = None
    max_pauses: int | None = None
    reuse: bool = False
    frame: bool = False  # whether a circuit may update a Pauli frame
    device: Device | None = None
    placement: tuple[int, ...] | None = None  # the site of each data qubit at the end
    goal: ErrorGoal | None = None  # what is rated, exactly for the error targets
    retries: bool = True  # whether a round may rely on post-selecting its offline detectors, if its spec allows that
    whole_front: bool = False  # whether the fewest CNOTs are wanted at each depth

    def fits(self, circuit: Circuit) -> bool:
        """Whether the circuit keeps the caps, and is of a kind that is allowed."""
        allowed = (self.frame or not circuit.frame) and self.is_placed(circuit)
        return allowed and not self.excess(circuit.depth, circuit.qubits, circuit.pauses)

    def is_placed(self, circuit: Circuit) -> bool:
        """Whether the circuit sits on the device as asked, if there is one."""
        sites, homes = circuit.sites, self.placement or ()
        if self.device is None or not sites:
            return self.device is None
        on_edges = all(self.device.joins(sites[control], sites[target]) for control, target in circuit.cnot_pairs)
        return (
            on_edges and circuit.is_in_place and set(sites) <= set(self.device.sites) and sites[: len(homes)] == homes
        )

    def excess(self, depth: int, qubits: int, pauses: int = 0) -> int:
        """The layers, qubits and pauses by which a circuit passes the caps."""
        capped = ((depth, self.max_depth), (qubits, self.max_qubits), (pauses, self.max_pauses))
        return sum(max(size - cap, 0) for size, cap in capped if cap is not None)

    def rank(self, circuit: Circuit) -> tuple[int, ...]:
        """Lower is better. A circuit that does not fit comes last, and in a tie the one without a frame wins."""
        _, *sizes = self.rank_of(circuit.cnots, circuit.depth, circuit.qubits, circuit.pauses)
        return (int(not self.fits(circuit)), *sizes, int(bool(circuit.frame)))

    def rank_of(self, cnots: int, depth: int, qubits: int, pauses: int) -> tuple[int, ...]:
        """The same order for a circuit that is not built yet. An error target ranks by pauses and CNOTs here."""
        order = {Target.DEPTH: (depth, cnots, qubits), Target.QUBITS: (qubits, cnots, depth)}
        sizes = (pauses, cnots, depth, qubits) if self.avoids_pauses else order.get(self.target, (cnots, depth, qubits))
        return (int(self.excess(depth, qubits, pauses) > 0), *sizes)

    @property
    def minds_depth(self) -> bool:
        return self.whole_front or self.target is Target.DEPTH or self.max_depth is not None

    @property
    def avoids_pauses(self) -> bool:
        """Whether fewer pauses are better, and not only a cap to keep."""
        return self.target is Target.PAUSES or bool(self.goal and self.goal.noise.measure_idle)

    @property
    def minds_pauses(self) -> bool:
        return self.avoids_pauses or self.max_pauses is not None

    @property
    def minds_width(self) -> bool:
        """Whether ancillas are to be reused even where no cap demands it."""
        return self.reuse or self.target is Target.QUBITS

    @property
    def is_calibrated(self) -> bool:
        """Whether the rate that counts depends on a circuit's place on the device."""
        return bool(self.goal and self.goal.device)

    def at_any_depth(self) -> Objective:
        """The objective for a circuit that will be folded or woven. Those meet any depth, best from few CNOTs."""
        target = Target.CNOTS if self.target is Target.DEPTH else self.target
        # A fold may move an offline detector into the future of an input.
        retries = self.retries and not self.minds_depth
        return replace(self, target=target, max_depth=None, whole_front=False, retries=retries)
