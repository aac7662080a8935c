"""What programs may rely on. A line may be added to interface.txt, and none may ever leave it."""

import importlib
import inspect
from pathlib import Path
from types import SimpleNamespace

import typer

from daq.cli.main import build_app
from daq.live.api.routes import build_api
from drivers.registry import driver_names, find_driver
from reduction.sections.registry import find_section, section_kinds
from reduction.steady import Averaging
from tests.released.pins import event_kinds, keys_in_use, table_columns


def python_names():
    for package in ("daq", "drivers", "reduction", "simulators"):
        module = importlib.import_module(package)
        for name in module.__all__:
            thing = getattr(module, name)
            yield f"{package}.{name}"
            if inspect.isfunction(thing) or name in ("Client", "Column", "Role", "Input", "Terminal"):
                for place, parameter in enumerate(inspect.signature(thing).parameters):
                    yield f"{package}.{name} argument {place} {parameter}"


def commands():
    for name, command in typer.main.get_command(build_app()).commands.items():
        yield f"heatrig {name}"
        yield from (f"heatrig {name} {flag}" for each in command.params for flag in each.opts if flag.startswith("-"))


def routes():
    description = build_api(SimpleNamespace(monitor=None)).openapi()
    for path, methods in description["paths"].items():
        for method, operation in methods.items():
            yield f"{method.upper()} {path}"
            yield from (f"{method.upper()} {path} ?{each['name']}" for each in operation.get("parameters", ()))
    for name, schema in description["components"]["schemas"].items():
        yield from (f"JSON {name}.{field}" for field in schema["properties"])


def rig_file_keys():
    tables = {f"driver {name}": find_driver(name).Settings for name in driver_names()}
    tables |= {f"section {kind}": find_section(kind) for kind in section_kinds()} | {"averaging": Averaging}
    for table, settings in tables.items():
        yield from (f"{table} {field.alias or key}" for key, field in settings.model_fields.items())


def present():
    return sorted(
        [*python_names(), *commands(), *routes(), *rig_file_keys(), *keys_in_use(), *table_columns(), *event_kinds()]
    )


def test_the_interface_is_the_promised_one():
    assert present() == Path(__file__).with_name("interface.txt").read_text(encoding="utf-8").splitlines()
