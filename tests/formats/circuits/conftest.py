import sys

import pytest

from ftsp._cli.main import main
from tests.formats.circuits.examples import ENCODER, STEANE


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs `ftsp` in a folder with good.stim and bad.stim, and gives the status, the output and the errors."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good.stim").write_text(STEANE)
    (tmp_path / "bad.stim").write_text(ENCODER)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["ftsp", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run
