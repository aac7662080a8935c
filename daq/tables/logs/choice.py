"""Chooses among a file's sheets or groups of channels."""

from collections.abc import Mapping

from daq.errors import InputError
from daq.tables.logs.findings import Findings, shown
from reduction.spelling import listed


def choose_part(word: str, sizes: Mapping[str, int], wanted: str | None, findings: Findings) -> str:
    """The part that is `wanted`, by name or number, or else the first with nearly as many values as any."""
    names = list(sizes)
    if not any(sizes.values()) and not (names and word == "sheet"):
        raise InputError(f"{findings.origin} holds no readings.")
    if wanted is not None:
        for labels in (names, [name.casefold() for name in names], [str(n + 1) for n in range(len(names))]):
            for spelling in (wanted, wanted.casefold()):
                if spelling in labels:
                    return names[labels.index(spelling)]
        known = listed([shown(name) for name in names])
        raise InputError(f"{findings.origin} has no {word} {shown(wanted)}. Give --sheet one of {known}.")
    chosen = next(name for name in names if 2 * sizes[name] >= max(sizes.values()))
    if others := [shown(name) for name in names if name != chosen and sizes[name] > 3]:
        findings.note(f"the {word} {shown(chosen)} was read. For {listed(others)}, give --sheet.")
    return chosen
