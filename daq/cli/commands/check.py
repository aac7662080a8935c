"""heatrig check"""

from daq.cli.console import say, warn
from daq.cli.flags import RigArgument, Simulate, TraceFile
from daq.errors import HeatrigError
from daq.wording import printable


def command(rig: RigArgument, simulate: Simulate = False, trace: TraceFile = None) -> None:
    """Validate a rig file, contact each instrument and show one scan."""
    from daq.live.check import check_rig
    from daq.live.run import RunOptions
    from daq.rig import load_rig
    from daq.wording import count, figure

    loaded = load_rig(rig)
    instruments, channels = count(len(loaded.instruments), "instrument"), count(len(loaded.channels), "channel")
    say(f"{loaded.origin} is valid: {instruments}, {channels}.")
    if not loaded.instruments:
        for notice in loaded.notices:
            warn(notice)
        return
    check = check_rig(loaded, RunOptions(simulate=simulate, trace=trace))
    lines = ["SIMULATED instruments"] if simulate or loaded.simulated else []
    lines += [f"{e.name} ({e.driver}): {'NO ANSWER' if e.problem else e.identity}" for e in check.instruments]
    shown = [each for each in check.channels if each.source != "result" or each.name in loaded.headline]
    width = max(len(each.name) for each in shown)
    lines.append("")
    for each in shown:
        remark = "" if each.quality == "good" else f"  ({each.quality})"
        lines.append(f"{each.name:<{width}} {figure(each.value):>10} {each.unit}{remark}")
    print(printable("\n".join(lines)), flush=True)
    for warning in check.warnings:
        warn(warning)
    if check.complaints:
        raise HeatrigError("\n".join(["", *check.complaints]))
