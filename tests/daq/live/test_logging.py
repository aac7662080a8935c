"""A caught error leaves its trace."""

import os
import threading

import pytest

from daq import Client, HeatrigError
from tests.daq.daemons import receiver, wait_for

TOKENS = {"HEATRIG_TOKEN": "control-0123456789abcdef", "HEATRIG_WATCH_TOKEN": "watch-0123456789abcdef"}


def log_of(session):
    path = session.with_name(f"{session.name}.log")
    return path.read_text(encoding="utf-8") if path.exists() else ""


def test_a_daemon_logs_its_events_and_tracebacks_and_no_secret(daemon, scripted, session):
    with receiver() as (url, _):
        leak = "throw(KeyError(__import__('os').environ['HEATRIG_TOKEN']))"
        rig = scripted(20, leak, 95, before=f'webhook = "{url}"', after='[section]\nkind = "brittle"')
        run = daemon(rig, session, env=os.environ | TOKENS)
        wait_for(lambda: run.events("reduction failed"))
        run.more_scans(5)
        run.client.act("note", text=f"see {url} with {TOKENS['HEATRIG_WATCH_TOKEN']}\n2026 ERROR forged")
        run.stop()
    text = log_of(session)
    assert text.count("Traceback") == 2
    for words in ("KeyError: '(secret)'", "ZeroDivisionError: too hot", "in reduce", "instrument lost", "is closed"):
        assert words in text
    assert [secret for secret in (url, *TOKENS.values()) if secret in text] == []
    assert "\n2026 ERROR forged" not in text


def test_an_error_in_a_route_is_answered_and_logged(heatrig, rig, session, mocker):
    mocker.patch("daq.live.api.routes.metrics", side_effect=ZeroDivisionError("in a route"))
    run = threading.Thread(target=heatrig, args=("run", rig, "--session", session, "--simulate", "--duration", 60))
    run.start()
    wait_for(session.with_name(f"{session.name}.url").exists)
    with Client(session) as client:
        with pytest.raises(HeatrigError, match="failed with ZeroDivisionError"):
            client.get("/metrics")
        client.stop()
    run.join()
    assert "ZeroDivisionError: in a route" in log_of(session)
