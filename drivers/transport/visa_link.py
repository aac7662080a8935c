"""GPIB, USB, VXI-11, sockets and serial ports through pyvisa."""

import contextlib
import logging
import threading
import warnings
from collections.abc import Iterator
from typing import Any

import pyvisa
from pyvisa import constants

from drivers.transport.link import OPENING_TIME, WRITING_TIME, LinkError, LinkSettings, is_serial

logger = logging.getLogger(__name__)

_CHUNK = 20480
_FLOW_CONTROL = {"none": "none", "xon-xoff": "xon_xoff", "rts-cts": "rts_cts"}
_managers = threading.Lock()


def resource_manager(library: str) -> pyvisa.ResourceManager:
    """The manager is shared by the whole process, so nobody closes it."""
    try:
        with _managers, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return pyvisa.ResourceManager(library)
    except (OSError, ValueError, pyvisa.Error) as error:
        raise LinkError(f'The VISA library "{library}" cannot be loaded: {_one_line(error)}') from error


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split()) or type(error).__name__


class VisaLink:
    def __init__(self, settings: LinkSettings) -> None:
        self._address = settings.address
        self._is_serial = is_serial(settings.address)
        self._is_socket = settings.address.upper().endswith("::SOCKET")
        self._resource: Any = None
        manager = resource_manager(settings.visa_library)
        try:
            with self._failing("Cannot open"):
                self._resource = manager.open_resource(settings.address, open_timeout=int(OPENING_TIME * 1000))
                self._set_up(settings)
        except LinkError:
            self.close()
            raise

    def _set_up(self, settings: LinkSettings) -> None:
        resource = self._resource
        if self._is_socket:
            resource.read_termination = "\n"
        if self._is_serial:
            resource.timeout = WRITING_TIME * 1000
            resource.baud_rate = settings.baud
            resource.data_bits = settings.data_bits
            resource.parity = constants.Parity[settings.parity]
            resource.stop_bits = constants.StopBits.one if settings.stop_bits == 1 else constants.StopBits.two
            resource.flow_control = constants.ControlFlow[_FLOW_CONTROL[settings.flow_control]]
            resource.end_input = constants.SerialTermination.none

    @contextlib.contextmanager
    def _failing(self, what: str = "Lost") -> Iterator[None]:
        try:
            yield
        except Exception as error:  # The back ends raise their own libraries' errors, and plain Exception too.
            logger.info("%s %s", what, self._address, exc_info=True)
            raise LinkError(f"{what} {self._address}: {_one_line(error)}") from error

    def write(self, data: bytes) -> None:
        with self._failing():
            self._resource.timeout = WRITING_TIME * 1000
            self._resource.write_raw(data)

    def read(self, seconds: float) -> bytes:
        with self._failing():
            self._resource.timeout = max(seconds * 1000, 1)
            try:
                return self._take(1 if self._is_serial else _CHUNK) + self.pending()
            except pyvisa.VisaIOError as error:
                if error.error_code != constants.StatusCode.error_timeout:
                    raise
                return b""

    def _take(self, count: int) -> bytes:
        resource = self._resource
        with resource.ignore_warning(
            constants.StatusCode.success_max_count_read, constants.StatusCode.success_device_not_present
        ):
            return bytes(resource.visalib.read(resource.session, count)[0])

    def pending(self) -> bytes:
        # On the other links a read without a query is an error in the instrument, or costs a wait.
        if not self._is_serial:
            return b""
        with self._failing():
            count = self._resource.bytes_in_buffer
            return self._take(count) if count else b""

    def clear(self) -> None:
        # pyvisa-py clears a socket by draining it, and never returns if the other end has closed.
        if not (self._is_serial or self._is_socket):
            with contextlib.suppress(LinkError), self._failing("Cannot clear"):
                self._resource.clear()

    def close(self) -> None:
        if self._resource is not None:
            with contextlib.suppress(LinkError), self._failing("Cannot close"):
                self._resource.close()
