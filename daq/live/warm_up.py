"""Does before a run's clock starts what would otherwise make its first scans and its first point late."""

import logging
import time

import numpy as np

from daq.live.acquisition.clock import Stamp
from daq.live.acquisition.scanner import Scanner
from daq.pipeline.channels import Calibrator
from daq.pipeline.wiring import instrument_columns, wire
from daq.rig import Rig
from reduction.diagnosis import examine_each
from reduction.fluids import Fluid
from reduction.uncertainty import of_point

logger = logging.getLogger(__name__)

_ROOM = (np.array([293.15]), np.array([101_325.0]))


def warm_up(rig: Rig, scanner: Scanner) -> None:
    """Reduce a scan that is not kept. Libraries and property tables take seconds to load, and do so on first use.

    The scan also shows how long each instrument takes, so that a slow one is not given up on in the first that counts.
    """
    scan = scanner.scan(0, Stamp.at(0.0, time.time()), None)
    model = rig.model
    try:
        # Readings that are still missing, such as manual ones, would leave a fluid unasked.
        for each in (*model.sensing.fluids.values(), *dict(rig.section or {}).values()):
            if isinstance(each, Fluid):
                each.state(*_ROOM)
        binding = wire(rig, instrument_columns(rig), rig.origin)
        values = Calibrator(rig, binding).calibrate(scan, {}, set(rig.excluded)).channels
        examine_each(model, values)
        scatter = 1 + 1e-6 * np.arange(rig.averaging.repeats)
        of_point(model, {n: float(v[0]) for n, v in values.items()}, {n: v * scatter for n, v in values.items()})
    except Exception:  # the run reports a reduction that fails, and stores its scans all the same
        logger.exception("The scan before the first could not be reduced")
