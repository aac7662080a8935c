"""What a rig's simulated plant would read at a point that is only planned."""

from collections.abc import Mapping

from daq.errors import InputError
from daq.live.simulation.campaign import Campaign
from daq.rig import Rig
from daq.rig.simulation import SimulationSettings


def predict(rig: Rig, settings: Mapping[str, str]) -> dict[str, float]:
    """Every channel's steady value (SI), with the channels of `settings` set as their texts say."""
    step = {**next(iter(rig.simulation.get("campaign", ())), {}), **settings}
    plan = SimulationSettings.model_validate({"law": rig.simulation.get("law", {}), "campaign": [step]})
    try:
        return Campaign(rig, plan).steps[0].values
    except InputError as error:
        place = f"{rig.origin}: simulation.campaign[1]."
        raise InputError(str(error).replace(place, "--at ") if settings else str(error)) from None
