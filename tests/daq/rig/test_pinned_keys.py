"""A key that the loader takes is promised for good, so tests/released must hold it."""

from daq.rig import load_rig
from daq.rig.keys import Keys
from tests.released.pins import HERE, keys_of


def test_every_key_that_the_loader_takes_is_pinned(mocker):
    allow = mocker.spy(Keys, "allow")
    for path in HERE.glob("*.toml"):
        load_rig(path)
    taken = set()
    for (keys, known), _ in allow.call_args_list:
        table = dict.fromkeys(known)
        for part in reversed(keys.path.split(".") if keys.path else []):
            table = {part: table}
        taken.update(keys_of(table))
    # Those of drivers, sections and [averaging] are pinned from their settings.
    own = {f"rig {key}" for key in taken if not key.startswith(("instruments.", "section.", "averaging."))}
    assert "rig channels.NAME.line_head.rise" in own
    assert own - set((HERE / "interface.txt").read_text(encoding="utf-8").splitlines()) == set()
