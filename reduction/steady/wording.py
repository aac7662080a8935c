"""The gate's reasons, in an operator's words and the channel's own unit."""

from reduction.steady.criterion import Cause, Finding
from reduction.steady.settings import Averaging
from reduction.steady.windows import Window
from reduction.units import Unit

UNSETTLED = "perhaps unsettled"
"""The first words of every flag which says that a point may not have settled."""
TAKEN = "This plateau has its point. Waiting for the next condition."


def duration(seconds: float) -> str:
    """A time to the precision of a guess."""
    if seconds < 120:
        return f"{seconds:.2g} s" if seconds < 10 else f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def amount(difference: float, unit: Unit | None, sign: str = "", figures: int = 2) -> str:
    """An SI difference to so many figures."""
    unit = unit.difference if unit else Unit("")
    return f"{float(f'{difference / unit.scale:.{figures}g}'):{sign}g} {unit.text}".rstrip()


def reason(name: str, finding: Finding, tolerance: float, unit: Unit | None, settings: Averaging) -> str:
    """Why `name` holds the point back, as a clause with the number that failed and its limit."""
    if finding.cause is Cause.NONE:
        return f"{name} has not been steady for long enough"
    if finding.cause is Cause.DEAD:
        few = f"too few readings ({finding.size:g} in a window, which needs {finding.limit:g})"
        return f"{name} has {few if finding.size else 'no readings'}"
    if finding.cause is Cause.RATIO:
        decimals = next((n for n in range(1, 5) if round(finding.size, n) > finding.limit), 1)
        return f"{name} has a variance ratio R of {finding.size:.{decimals}f} (limit {finding.limit:g})"
    # A number that only just failed must not be rounded to its limit.
    figures = next(
        (n for n in range(2, 6) if amount(abs(finding.size), unit, "", n) != amount(finding.limit, unit, "", n)), 2
    )
    size, signed = amount(finding.size, unit, "", figures), amount(finding.size, unit, "+", figures)
    clause = {
        Cause.DRIFT: f"is drifting by {signed} in {duration(settings.point_length)}",
        Cause.JUMP: f"moved by {signed}",
        Cause.NOISE: f"is too noisy to tell yet: where it settles is known to {size}",
        Cause.SCATTER: f"has a standard deviation of {size}",
        Cause.BAND: f"spans {size} from peak to peak",
    }[finding.cause]
    limit, stated = amount(finding.limit, unit, "", figures), amount(tolerance, unit, "", 3)
    return f"{name} {clause} (limit {limit}{'' if limit == stated else f' for a tolerance of {stated}'})"


def unsettled(why: str) -> str:
    """The flag of a point that may not have settled."""
    return f"{UNSETTLED}: {why}"


def lasting_drift(name: str, drift: float, unit: Unit | None, settings: Averaging) -> str:
    change = f"{amount(drift, unit, '+')} in {duration(settings.point_length)}"
    return f"{name} has a drift of {change} that shows no sign of dying away"


def slower_rig(name: str, time_constant: float, settling_time: float) -> str:
    return (
        f"{name} settles with a time constant of about {duration(time_constant)}, longer than the settling time of "
        f"{duration(settling_time)}"
    )


def learnt(name: str, time_constant: float, before: float) -> str:
    effect = "The gate now allows for that, so points take longer. If that is wrong, state the settling time."
    return f"{slower_rig(name, time_constant, before)}. {effect}"


def waiting(why: str | None, wait: float | None) -> str:
    if why is None:
        return "Waiting for the first steady windows."
    return f"Waiting for steady state: {why}." + (f" About {duration(wait)} to the point." if wait else "")


def averaging(count: int, repeats: int, held_by: str | None) -> str:
    return f"Averaging {count} of {repeats}" + (f": {held_by}." if held_by else ".")


def moved_on(name: str, change: float, unit: Unit | None) -> str:
    return f"{name} has moved by {amount(change, unit, '+')} from the last point. The gate is armed again."


def gap(window: Window) -> str:
    return f"Scans are missing from {window.t_start:.10g} s to {window.t_end:.10g} s. The count restarts."
