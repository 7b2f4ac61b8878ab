"""What the rules do that run where Snakemake does: they draw into the store, and copy from it to fixed names."""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from threading import Lock
from typing import TypeVar

from ftsp._errors import InputError
from ftsp._pipeline.outputs import Outputs
from ftsp._pipeline.own_files import OwnFiles
from ftsp._pipeline.releases.archive import Files, write_archive
from ftsp._pipeline.store import MANIFEST, REPORTS, checksums_text, key_in, write_if_changed
from ftsp._pipeline.sweep import Answer, Curve, Sweep
from ftsp._report import layout

_MOST_SECONDS_OF_LATENCY = 120
_Value = TypeVar("_Value")


class Publisher:
    def __init__(self, sweep: Sweep, own: OwnFiles) -> None:
        self.sweep, self.own, self.outputs = sweep, own, Outputs(sweep)
        self._one_at_a_time = Lock()  # The list of files is shared, and so are matplotlib's settings.

    def wait_for(self, results: list[str]) -> None:
        """Snakemake waits only for the output of a batch. A shared file system may show its results later."""
        deadline = time.monotonic() + _MOST_SECONDS_OF_LATENCY
        while (results := self.sweep.jobs.missing(results)) and time.monotonic() < deadline:
            time.sleep(1)

    def circuits(self) -> None:
        self.wait_for(self.sweep.certificates())
        self._publish(lambda: self.outputs.circuits)

    def rates(self) -> None:
        self.wait_for(self.sweep.sampled())
        self._publish(lambda: self.outputs.rates)

    def figures(self) -> None:
        self._publish(self.outputs.figures)

    def paper(self) -> None:
        self._publish(self.outputs.paper)

    def page(self) -> None:
        self._publish(self.outputs.page)

    def given_file(self, name: str) -> None:
        self._publish(lambda: _only(name, self.outputs.given()))

    def circuit_file(self, name: str) -> None:
        self._publish(lambda: self.outputs.of_circuit(self.answer_for(name)))

    def counts_file(self, name: str) -> None:
        self.wait_for(self.curve_for(name).shards)
        self._publish(lambda: self.outputs.of_curve(self.answer_for(name), self.curve_for(name)))

    def figure_file(self, name: str) -> None:
        self._publish(lambda: {name: self.outputs.copy(self.stored_figure(name))})

    def answer_for(self, name: str) -> Answer:
        """The row that a circuit, a certificate, a table of corrections or a file of counts belongs to."""
        row = Path(name).name.partition(".")[0]
        scope = self.sweep.scope_of(name)
        for answer in self.sweep.answers(scope) if scope else ():
            if answer.row["id"] == row and answer.circuit:
                return answer
        raise _not_given(name)

    def curve_for(self, name: str) -> Curve:
        return _only(name, {curve.about["counts"]: curve for curve in self.answer_for(name).curves})[name]

    def stored_figure(self, name: str) -> str:
        return _only(name, self.outputs.stored_figures)[name]

    def draw(self, paths: Iterable[str]) -> None:
        """Draw one figure into these files of the store."""
        from ftsp._report.curves import rates_figure
        from ftsp._report.figures import labelled_rates
        from ftsp._report.fronts import front_figure
        from ftsp._report.style import rendered

        files = list(map(Path, paths))
        with self._one_at_a_time:
            shown = self.outputs.drawings[files[0].stem]
            if shown.kind == "front":
                figure = front_figure(shown.caption, shown.circuits)
            else:
                figure = rates_figure(shown.caption, labelled_rates(shown), shown.baseline)
            for path in files:
                write_if_changed(path, rendered(figure, path.suffix[1:]))

    def compare_with_paper(self, path: str) -> None:
        """Which figures that report has depends on the rates, so the store keeps it as one archive."""
        from ftsp._report.paper import paper_report

        with self._one_at_a_time:
            rows = json.loads(self.outputs.circuits[layout.CIRCUITS_INDEX])["circuits"]
            circuits = self.outputs.circuits_table.assign(details=[row["details"] for row in rows])
            files = paper_report(circuits, self.outputs.rates_table, self.outputs.formats)
        write_archive(Path(path), {name: own.encode() if isinstance(own, str) else own for name, own in files.items()})

    def render_page(self, path: str) -> None:
        from ftsp._report.page import page_text
        from ftsp._report.page_machines import all_advice

        figures = [name for name in self.outputs.stored_figures if name.endswith(".svg")]
        own_library = bool(self.sweep.plan.experiment.library)
        advice = all_advice() if self.outputs.has_advice else ()
        write_if_changed(Path(path), page_text(self.sweep.folder, figures, advice, own_library=own_library).encode())

    def manifest(self) -> None:
        """List the run's files. Those of entries that have left the config go, and so do drawings that are replaced."""
        outputs, folder = self.outputs, self.sweep.folder
        with self._one_at_a_time:
            files = outputs.circuits | outputs.rates | outputs.figures() | outputs.paper() | outputs.page()
            self.own.write(files)
            write_if_changed(folder / MANIFEST, checksums_text(self.own.keep_only(files)).encode())
        used = [
            *outputs.stored_figures.values(),
            outputs.stored_page,
            *([outputs.stored_paper] if outputs.has_paper else []),
        ]
        for path in set((folder / REPORTS).rglob("*")) - {folder / name for name in used}:
            if key_in(path.name):
                path.unlink()

    def _publish(self, files: Callable[[], Files]) -> None:
        with self._one_at_a_time:
            self.own.write(files())


def _not_given(name: str) -> InputError:
    return InputError(f"The config gives no {name}. After a run, {MANIFEST} lists the files that it gives.")


def _only(name: str, files: dict[str, _Value]) -> dict[str, _Value]:
    if name not in files:
        raise _not_given(name)
    return {name: files[name]}
