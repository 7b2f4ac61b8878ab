"""The files with fixed names. They are put together from the store in every run, which is quick."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING

import yaml

from ftsp._errors import InputError
from ftsp._formats.stim.reader import parse_stim
from ftsp._library.index import INDEX
from ftsp._library.library import SHIPPED
from ftsp._pipeline.codes import cited_distances
from ftsp._pipeline.config import Report
from ftsp._pipeline.releases.archive import Files, read_archive
from ftsp._pipeline.revisions import revisions
from ftsp._pipeline.store import REPORTS, Json, digest, own_versions, require_record, store_key
from ftsp._pipeline.sweep import Answer, Curve, Sweep
from ftsp._report import columns, layout
from ftsp._report.columns import json_text

if TYPE_CHECKING:
    import pandas as pd

    from ftsp._report.figures import Contents

_PAPER_MIB = 512


def _encoded(texts: Mapping[str, str]) -> Files:
    return {name: text.encode() for name, text in texts.items()}


class Outputs:
    """Each group of files needs the results that it is made of to be in the store."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep, self._plan = sweep, sweep.plan
        self.formats = ["svg", "pdf", *["png"] * sweep.plan.experiment.png]

    def given(self) -> Files:
        return _encoded(self._plan.inputs.texts)

    def of_circuit(self, answer: Answer) -> Files:
        record, row = self._record(answer.certificate), answer.row
        texts = {row["file"]: parse_stim(answer.circuit).with_spec(answer.request.spec).to_stim()}
        texts[row["certificate"]] = json_text(record["certificate"])
        if record["corrections"]:
            texts[layout.corrections_file(row["id"])] = json.dumps(record["corrections"]) + "\n"
        return _encoded(texts)

    def of_curve(self, answer: Answer, curve: Curve) -> Files:
        from ftsp._report.counts import counts_text

        lines = [line for shard in curve.shards for line in self._record(shard).get("counts", ())]
        labels = {key: answer.row[key] for key in ("id", "code", "state", "faults")} | {"noise": curve.about["noise"]}
        return _encoded({curve.about["counts"]: counts_text(lines, labels, digest(curve.subject))})

    @cached_property
    def circuits(self) -> Files:
        """The inputs, the circuits with their certificates, and their tables."""
        from ftsp._report import latex_tables, tables

        files, rows, inputs = self.given(), [], self._plan.inputs
        for answer in self._sweep.answers():
            certificate = answer.circuit and self._record(answer.certificate)["certificate"]
            rows.append(answer.row | (columns.certified_columns(answer.row, certificate) if certificate else {}))
            files |= self.of_circuit(answer) if certificate else {}
        codes = {
            name: {"file": layout.code_file(name), "cited": cited_distances(own)} for name, own in inputs.codes.items()
        }
        index = {
            "codes": codes,
            "devices": {name: layout.device_file(name) for name in inputs.devices},
            "circuits": rows,
        }
        circuits = tables.frame_of(rows, columns.CIRCUITS)
        fronts = tables.fronts_of(circuits)
        files |= _table_files("circuits", tables.to_csv(circuits), circuits, latex_tables.circuits_table(circuits))
        files |= _table_files("fronts", tables.to_csv(fronts), fronts, latex_tables.fronts_table(fronts))
        return files | _encoded({layout.CIRCUITS_INDEX: json_text(index)})

    @cached_property
    def rates(self) -> Files:
        """The counts and their tables, and the record of the config and the versions."""
        from ftsp._report import counts, latex_tables, tables

        files: Files = {}
        curves = []
        for answer in self._sweep.answers():
            for curve in answer.curves:
                note = self._record(curve.shards[0]).get("note")
                curves.append(curve.about | {"counts": None if note else curve.about["counts"], "note": note})
                files |= self.of_curve(answer, curve)
        rows = [row for curve in curves for row in counts.curve_rows(curve, lambda name: files[name].decode())]
        # With the digits of the CSV file, all that follows is the same on any machine.
        text = tables.to_csv(counts.rates_table(self.circuits_table, rows))
        rates = tables.read_rates(text)
        files |= _table_files("rates", text, rates, latex_tables.rates_table(self.circuits_table, rates))
        if len(self.baselines_table):
            files[layout.BASELINES] = tables.to_csv(self.baselines_table).encode()
        config = yaml.safe_dump(
            self._plan.portable, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120
        )
        record = {layout.CONFIG: config, layout.VERSIONS: json_text({"versions": self._versions()})}
        return files | _encoded({layout.RATES_INDEX: json_text({"curves": curves})} | record)

    @cached_property
    def circuits_table(self) -> pd.DataFrame:
        from ftsp._report.tables import read_circuits

        return read_circuits(self.circuits[layout.CIRCUITS].decode())

    @cached_property
    def rates_table(self) -> pd.DataFrame:
        from ftsp._report.tables import read_rates

        return read_rates(self.rates[layout.RATES].decode())

    @cached_property
    def baselines_table(self) -> pd.DataFrame:
        """A textbook circuit that does not fit its device has no row."""
        from ftsp._report import tables

        rows = [
            row | names
            for path, named in self._sweep.baselines.items()
            for names in named
            for row in self._record(path).get("rows", ())
        ]
        return tables.read_csv(tables.to_csv(rows, columns.BASELINES))

    @cached_property
    def drawings(self) -> dict[str, Contents]:
        """What each figure shows, by its name and the hash of that."""
        from ftsp._report.figures import figures_for
        from ftsp._report.tables import records

        circuits, rates = ([digest(row) for row in records(own)] for own in (self.circuits_table, self.rates_table))

        def key(shown: Contents) -> str:
            rows = [circuits[index] for index in shown.circuits.index] + [rates[index] for index in shown.rates.index]
            rows += [digest(row) for row in records(shown.baseline)]
            return store_key([shown.caption, rows, revisions("figures")])

        figures = figures_for(self.circuits_table, self.rates_table, self.baselines_table)
        return {f"{name}.{key(own)}": own for name, own in figures.items()}

    @cached_property
    def stored_figures(self) -> dict[str, str]:
        """Where the store has each file of a figure."""
        return {
            f"figures/{drawing.partition('.')[0]}.{kind}": f"{REPORTS}/figures/{drawing}.{kind}"
            for drawing in self.drawings
            for kind in self.formats
        }

    def figures(self) -> Files:
        from ftsp._report.latex import figure_environments

        captions = {drawing.partition(".")[0]: shown.caption for drawing, shown in self.drawings.items()}
        files = {name: self.copy(stored) for name, stored in self.stored_figures.items()}
        return files | _encoded({layout.CAPTIONS: figure_environments(captions)})

    @property
    def has_paper(self) -> bool:
        return Report.PAPER in self._plan.experiment.reports

    @property
    def stored_paper(self) -> str:
        if not self.has_paper:
            raise InputError("The config asks for no report on the paper. Add `reports: [paper]`.")
        shown = _checksums(
            {layout.RATES: self.rates[layout.RATES], layout.CIRCUITS: self.circuits[layout.CIRCUITS_INDEX]}
        )
        return f"{REPORTS}/paper.{store_key([shown, self.formats, revisions('figures')])}.zip"

    def paper(self) -> Files:
        files = read_archive(self._sweep.folder / self.stored_paper, _PAPER_MIB) if self.has_paper else {}
        return {f"paper/{name}": data for name, data in files.items()}

    @property
    def has_advice(self) -> bool:
        return Report.MACHINES in self._plan.experiment.reports

    @cached_property
    def stored_page(self) -> str:
        from ftsp._advice.measured import TABLE

        shown = self.circuits | {name: self.rates[name] for name in (layout.RATES, layout.CONFIG)}
        settings = [_checksums(shown), list(self.drawings), bool(self._plan.experiment.library), revisions("page")]
        if self.has_advice:
            settings.append(_checksums({own.name: own.read_bytes() for own in (SHIPPED / INDEX, TABLE)}))
        return f"{REPORTS}/page.{store_key(settings)}.html"

    def page(self) -> Files:
        return {layout.PAGE: self.copy(self.stored_page)}

    def copy(self, stored: str) -> bytes:
        return (self._sweep.folder / stored).read_bytes()

    def _record(self, path: str) -> Json:
        return require_record(self._sweep.folder / path)

    def _versions(self) -> dict[str, list[str]]:
        """Every version that had a part in a result, since a folder may be filled over months."""
        results = {*self._sweep.searches(), *self._sweep.certificates(), *self._sweep.sampled()}
        used = [self._record(path)["versions"] for path in results] or [own_versions()]
        return {name: sorted({version for own in used for version in own.get(name, ())}) for name in own_versions()}


def _checksums(files: Files) -> dict[str, str]:
    return {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}


def _table_files(name: str, csv: str, table: pd.DataFrame, latex: str) -> Files:
    from ftsp._report.markup import main_columns, to_markdown

    texts = {"csv": csv, "md": to_markdown(main_columns(name, table)), "tex": latex}
    return _encoded({f"tables/{name}.{kind}": text for kind, text in texts.items()})
