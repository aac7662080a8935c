"""`heatrig discover`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from daq.cli.console import say
from daq.errors import HeatrigError, InputError
from daq.wording import printable

if TYPE_CHECKING:
    from drivers.discovery import Found


def command(
    addresses: Annotated[
        list[str] | None, typer.Argument(metavar="[ADDRESS]...", help="Ports or VISA resources to identify.")
    ] = None,
    driver: Annotated[str | None, typer.Option(help="Try only this driver, so that no other's bytes are sent.")] = None,
    baud: Annotated[int | None, typer.Option(help="In place of each driver's usual rate.")] = None,
    parity: Annotated[str | None, typer.Option(help="none, even or odd, in place of each driver's usual one.")] = None,
    bus_address: Annotated[str | None, typer.Option(help="In place of each driver's usual one.")] = None,
    visa_library: Annotated[str, typer.Option(help='"@ivi" for a vendor\'s VISA, or its path.')] = "@py",
) -> None:
    """List serial ports and VISA resources; or identify the addresses given, and print them as rig-file tables."""
    if not addresses:
        if driver or baud or parity or bus_address:
            raise InputError("These options are for identifying an instrument. Give its address too.")
        _list(visa_library)
        return
    options = {"baud": baud, "parity": parity, "bus_address": bus_address, "visa_library": visa_library}
    given = {name: value for name, value in options.items() if value is not None}
    complaints = []
    for count, address in enumerate(addresses, 1):
        try:
            print(_table(f"instrument_{count}", _identify({"address": address, **given}, driver)))
        except InputError:
            raise
        except HeatrigError as error:
            complaints.append(str(error))
    if complaints:
        raise HeatrigError("\n".join(complaints))


def _list(visa_library: str) -> None:
    from drivers.base import DriverError
    from drivers.discovery import serial_ports, visa_resources

    ports = [f"{name}  {description}".strip() for name, description in serial_ports().items()]
    try:
        resources = visa_resources(visa_library)
    except DriverError as error:
        raise InputError(f"--visa-library: {error}") from None
    for title, lines in {"Serial ports": ports, "VISA resources on GPIB, USB and serial ports": resources}.items():
        print(printable("\n  ".join([f"{title}:", *(lines or ["none"])])))
    say("None was opened, and no network was searched. To identify one: heatrig discover ADDRESS")


def _identify(given: dict[str, Any], driver: str | None) -> "Found":
    from pydantic import ValidationError

    from drivers.diagnosis import likely_causes
    from drivers.discovery import NotFound, identify

    try:
        return identify(given, driver)
    except ValidationError as error:
        first = error.errors()[0]
        if first["type"] == "missing":
            raise InputError(
                f'The driver "{driver}" is described in a rig file. Try it with `heatrig check`.'
            ) from None
        raise InputError(f"{first['loc'][0]}: {first['msg'].removeprefix('Value error, ')}") from None
    except ValueError as error:
        raise InputError(f"--driver: {error}") from None
    except NotFound as failure:
        causes = "".join(f"\n  - {cause}" for cause in likely_causes(failure.driver, failure.error))
        raise HeatrigError(f"Nothing was identified at {given['address']}. {failure.error}{causes}") from None


def _table(name: str, found: "Found") -> str:
    import tomlkit

    table = tomlkit.dumps({"instruments": {name: {"driver": found.driver, **found.settings}}})
    hint = "# It needs `queries` too: see `heatrig drivers scpi`.\n"
    return f"# {printable(found.identity)}\n{table}{hint if found.driver == 'scpi' else ''}"
