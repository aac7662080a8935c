import subprocess
import sys


def test_the_client_loads_neither_numpy_nor_pydantic():
    script = "import sys; from daq import Client; print(sorted({'numpy', 'pydantic'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "[]\n"
