"""The versions of whatever computed a session's numbers."""

import contextlib
import platform
from importlib import metadata

_LIBRARIES = (
    "heatrig",
    "numpy",
    "scipy",
    "CoolProp",
    "thermo",
    "ht",
    "fluids",
    "Pint",
    "PyVISA",
    "PyVISA-py",
    "pyserial",
)


def library_versions() -> dict[str, str]:
    versions = {"Python": platform.python_version()}
    for name in _LIBRARIES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions
