"""Nothing stands between a reading and its alarm."""

import pandas as pd

from tests.daq.daemons import receiver, table, wait_for

BRITTLE = '[section]\nkind = "brittle"\n[alarms]\nT = { high = "80 degC" }\nh = { high = "9000 W/m2K" }\n'
OPEN = "Reading.failed(Fault.OPEN_SENSOR)"


def alarms(events):
    return [(each["scan"], each["name"], each["message"]) for each in events if each["kind"].startswith("alarm")]


def test_an_alarm_is_raised_in_the_scan_in_which_the_section_fails(daemon, heatrig, scripted, session, tmp_path):
    run = daemon(scripted(20, 20, 95, after=BRITTLE), session)
    run.more_scans(12)
    assert alarms(run.client.get("/events")) == [
        (2, "T", "T is above its limit of 80 degC: 95 degC."),
        (2, "h", "h has no value (section failed (ZeroDivisionError)), so its limit cannot be judged."),
    ]
    status = run.status()
    assert (status["alarms"][0], status["state"]) == ("T is above its limit of 80 degC", "fault")
    assert "too hot" in run.events("reduction failed")[0]["message"]
    assert [each["value"] for each in run.client.get("/channels")] == [95, None]
    run.stop()

    assert heatrig("replay", session, "--session", tmp_path / "again.heatrig").status == 0
    first, again = (
        table(heatrig("export", each, "--what", "events")) for each in (session, tmp_path / "again.heatrig")
    )
    assert alarms(again.to_dict("records")) == alarms(first.to_dict("records"))
    scans = table(heatrig("export", session, "--what", "scans"))
    assert list(scans["h [W/m2K]"][:2]) == [2931.5] * 2
    assert set(scans["flags"][2:]) == {"section failed (ZeroDivisionError)"}
    assert pd.isna(scans["h [W/m2K]"][2:]).all()


def test_a_channel_with_a_limit_that_goes_open_is_an_alarm_for_the_webhook(daemon, scripted, session):
    with receiver() as (url, posted):
        rig = scripted(20, OPEN, 20, OPEN, 20, before=f'webhook = "{url}"', after='[alarms]\nT = { high = "80 degC" }')
        run = daemon(rig, session)
        wait_for(lambda: run.status()["scans"] > 8)
        run.stop()
    assert alarms(posted) == [
        (1, "T", "T has no value (open sensor), so its limit cannot be judged."),
        (6, "T", "T has a value again, and its limit is judged."),
    ]
    assert posted[0]["level"] == "alarm"
