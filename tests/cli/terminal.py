"""A command whose progress goes to a terminal."""

import os
import subprocess
import sys
from contextlib import contextmanager


@contextmanager
def running_until(words, line, folder):
    """Gives the process once its progress shows these words."""
    (screen, terminal), shown = os.openpty(), b""
    streams = {"stdout": subprocess.PIPE, "stderr": terminal, "env": os.environ | {"TERM": "xterm"}}
    with subprocess.Popen([sys.executable, "-m", "ftsp", *line.split()], cwd=folder, **streams) as process:
        os.close(terminal)
        while words.encode() not in shown:
            shown += os.read(screen, 4096)
        yield process
    os.close(screen)
