import contextlib
import os
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from daq.cli.main import main
from drivers.registry import _from_other_packages
from reduction.sections.registry import conventions_of
from tests.daq.daemons import Daemon

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """Other people's measurements, which are read in place and are no part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the folder of real data is absent")
    return folder


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def heatrig(capsys):
    """Runs the command in this process."""

    def run(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def install(tmp_path_factory, monkeypatch):
    """Installs the module `my_lab` as another package would be, for this process and those that it starts.

    Each keyword is a group of entry points, such as `sections={"heated-plate": "HeatedPlate"}`.
    """

    def install(source, **groups):
        folder = tmp_path_factory.mktemp("site")
        (folder / "my_lab.py").write_text(source, encoding="utf-8")
        record = folder / "my_lab-1.dist-info"
        record.mkdir()
        (record / "METADATA").write_text("Metadata-Version: 2.1\nName: my-lab\nVersion: 1\n", encoding="utf-8")
        lines = []
        for group, entries in groups.items():
            lines += [f"[heatrig.{group}]", *(f"{name} = my_lab:{member}" for name, member in entries.items())]
        (record / "entry_points.txt").write_text("\n".join(lines), encoding="utf-8")
        monkeypatch.syspath_prepend(folder)
        monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
        _from_other_packages.cache_clear()
        conventions_of.cache_clear()

    yield install
    _from_other_packages.cache_clear()
    conventions_of.cache_clear()
    sys.modules.pop("my_lab", None)


@pytest.fixture
def daemon():
    """Starts `heatrig run RIG --session FILE FLAGS...`, waits for its first scan, and kills what is left at the end."""
    with contextlib.ExitStack() as started:
        yield lambda *arguments, **options: started.enter_context(Daemon(*arguments, **options)).ready()
