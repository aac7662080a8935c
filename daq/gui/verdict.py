"""The answer to "may I move on?", in words."""

from typing import Literal, NamedTuple

from daq.gui.feeds import Frame
from daq.wording import count
from reduction.steady.wording import duration

Tone = Literal["plain", "quiet", "good", "busy", "wait", "bad"]
Sign = Literal["wave", "bars", "tick", "alert", "cross", "square"]
BALANCE_TONES: dict[str, Tone] = {"ok": "good", "marginal": "wait", "failed": "bad", "undefined": "quiet"}
VERDICT_TONES: dict[str, Tone] = {"good": "good", "doubtful": "wait", "unusable": "bad"}


class Verdict(NamedTuple):
    """Each state has its own words and sign, so that colour is never needed to tell it."""

    title: str
    detail: str
    tone: Tone
    sign: Sign
    progress: float | None = None


def verdict(frame: Frame) -> Verdict:
    status, gate = frame.status, frame.status.gate
    old = f"The values are {duration(status.age)} old." if status.age else ""
    if frame.link == "ended":
        stored = count(len(frame.points), "point").capitalize()
        return Verdict("RUN ENDED", f"{stored} in the session. The values shown are the last.", "quiet", "square")
    if frame.link == "lost":
        return Verdict("NO CONNECTION", f"{old} Trying again. {frame.problem}".strip(), "bad", "cross")
    # A run that cannot store or reduce its scans withdraws its values. Its fault then says more than their age.
    if frame.stale and not (status.faults and status.t is None):
        why = status.faults[0] if status.faults else "The run answers, but is held up."
        return Verdict("NO NEW SCANS", f"{old} {why}", "bad", "cross")
    if status.state == "fault":
        return Verdict("FAULT", status.message, "bad", "alert")
    if status.state == "averaging":
        left = f" About {duration(gate.wait)} to the point." if gate.wait else ""
        judged = any(each.steady is not None for each in frame.channels)
        calm = "Steady. Leave the rig as it is." if judged else "No channel has a tolerance: steadiness is not judged."
        why = gate.message.partition(": ")[2] or calm
        title = f"AVERAGING {gate.count} of {gate.repeats}"
        if status.doubt:
            return Verdict(title, status.doubt, "wait", "alert", gate.count / gate.repeats)
        return Verdict(title, why + left, "busy", "bars", gate.count / gate.repeats)
    if status.state == "settling":
        title = f"SETTLING  ~{duration(gate.wait)}" if gate.wait else "SETTLING"
        return Verdict(title, gate.message.removeprefix("Waiting for steady state: "), "wait", "wave")
    return _taken(frame)


def _taken(frame: Frame) -> Verdict:
    if not frame.points:
        return Verdict("POINT TAKEN", frame.status.message, "quiet", "square")
    point = frame.points[-1]
    if point.rejected:
        return Verdict(f"POINT {point.number} REJECTED", "Repeat it, or set the next condition.", "wait", "alert")
    if point.verdict != "good":
        title = f"POINT {point.number} {point.verdict.upper()}"
        cure = frame.status.doubt or "Repeat the point if you can."
        return Verdict(title, f"{point.advice} {cure}", VERDICT_TONES[point.verdict], "alert")
    title = f"POINT {point.number} TAKEN"
    if frame.status.doubt:
        return Verdict(title, f"It is good, but the next would not be. {frame.status.doubt}", "wait", "alert")
    flags = f"Flags: {'; '.join(point.flags)}." if point.flags else ""
    return Verdict(
        title, " ".join(filter(None, ("Move on: set the next condition.", point.advice, flags))), "good", "tick"
    )
