"""What a link is, and the settings that describe one."""

import re
from typing import Annotated, Literal, Protocol

from pydantic import Field, field_validator

from drivers.base import DriverError, DriverSettings, Fault

Baud = Annotated[int, Field(ge=50, le=4_000_000, description="The baud rate of a serial port")]
Parity = Annotated[Literal["none", "even", "odd"], Field(description="The parity of a serial port")]
FlowControl = Annotated[Literal["none", "xon-xoff", "rts-cts"], Field(description="The handshake of a serial port")]

OPENING_TIME = 5.0
WRITING_TIME = 2.0

_HOST_AND_PORT = re.compile(r"[\w.-]+:\d+")


class LinkSettings(DriverSettings):
    """The settings of every instrument that is reached through VISA or a serial port."""

    baud: Baud = 9600
    parity: Parity = "none"
    data_bits: Literal[7, 8] = Field(8, description="The data bits of a serial port")
    stop_bits: Literal[1, 2] = Field(1, description="The stop bits of a serial port")
    flow_control: FlowControl = "none"
    visa_library: str = Field("@py", description='"@py" for pyvisa-py, "@ivi" for a vendor\'s VISA, or its path')

    @field_validator("address")
    @classmethod
    def _check_address(cls, address: str) -> str:
        address = address.strip()
        if _HOST_AND_PORT.fullmatch(address):
            raise ValueError(f'A host and port are written "socket://{address}".')
        # pyserial's other URLs loop back, write files or pick whichever port matches: none names an instrument.
        if not address or ("://" in address and not re.fullmatch(r"(socket|rfc2217)://[^/]+:\d{1,5}(\?.*)?", address)):
            raise ValueError('Write an address like "COM4", "socket://host:4001" or "GPIB0::9::INSTR".')
        return address

    @property
    def line(self) -> str:
        """The serial line's settings as manuals write them, such as "9600 8N1"."""
        return f"{self.baud} {self.data_bits}{self.parity[0].upper()}{self.stop_bits}"


class Link(Protocol):
    """A stream of bytes. Every method but `close` raises `LinkError` once the stream is lost."""

    def write(self, data: bytes) -> None: ...

    def read(self, seconds: float) -> bytes:
        """Whatever comes first, or nothing after about that long."""

    def pending(self) -> bytes:
        """What has arrived unread, without waiting."""

    def clear(self) -> None:
        """Make the instrument abandon its reply, if this kind of link can."""

    def close(self) -> None: ...


class LinkError(DriverError):
    """A link could not be opened, or has been lost."""

    def __init__(self, message: str) -> None:
        super().__init__(message, Fault.DISCONNECTED)


def is_visa(address: str) -> bool:
    return "::" in address and "://" not in address


def is_serial(address: str) -> bool:
    """Whether the baud rate and parity are ours to set."""
    return address.upper().startswith("ASRL") if is_visa(address) else not address.startswith("socket://")
