from tests.formats.circuits.conftest import command

__all__ = ["command"]
