"""The API of a real run. The long forms are in tests/benchmarks/daemon.py."""

import contextlib
import json
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import psutil
import pytest
from prometheus_client.parser import text_string_to_metric_families

from daq.live.api.server import MAX_CLIENTS
from daq.session.lock import beside
from tests.daq.daemons import BENCH, Daemon, wait_for, write_rig

# Many channels, so that a client that does not read soon has its buffers filled.
WIDE = BENCH.replace(
    "[steady]", "".join(f'x_{n} = {{ formula = "T_a", unit = "degC" }}\n' for n in range(30)) + "[steady]"
)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("api")
    with Daemon(write_rig(folder, WIDE), folder / "run.heatrig", "--simulate", "--speed", 30) as daemon:
        yield daemon.ready()


def bearer(run, kind="token"):
    return {"Authorization": f"Bearer {beside(run.session, kind).read_text()}"}


@pytest.fixture
def http(run):
    with httpx.Client(base_url=run.client.url, headers=bearer(run), trust_env=False, timeout=60) as client:
        yield client


def connect(run):
    url = httpx.URL(run.client.url)
    connection = socket.socket()
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
    connection.connect((url.host, url.port))
    return connection


def test_it_listens_on_loopback_and_only_the_owner_can_read_the_tokens(run):
    assert run.status()["url"].startswith("http://127.0.0.1:")
    if sys.platform != "win32":
        assert [beside(run.session, kind).stat().st_mode & 0o777 for kind in ("token", "watch-token")] == [0o600] * 2


def test_no_route_answers_without_a_token_and_the_watch_token_only_watches(run, http):
    routes = [
        (method, path) for path, methods in http.get("/openapi.json").json()["paths"].items() for method in methods
    ]
    assert len(routes) == 10
    for method, path in [*routes, ("get", "/openapi.json"), ("get", "/docs")]:
        for wrong in ("", "Bearer", "Bearer nonsense", f"Basic {bearer(run)['Authorization'][7:]}"):
            assert http.request(method, path, headers={"Authorization": wrong}).status_code == 401
    for method, path in routes:
        with http.stream(method, path, headers=bearer(run, "watch-token")) as response:
            assert response.status_code == (200 if method == "get" else 403)


def test_bad_requests_name_their_cause(http):
    assert http.post("/actions", content=b"x" * 200_000).status_code == 413
    assert http.post("/actions", content=iter([b"x" * 50_000] * 4)).status_code == 413
    assert http.post("/actions", json={"kind": "start"}).status_code == 422
    refused = http.post("/actions", json={"kind": "set", "channel": "P_atmo", "value": "1"})
    assert (refused.status_code, 'Did you mean "P_atm"?' in refused.json()["detail"]) == (409, True)
    assert http.get("/history", params={"name": "nothing"}).status_code == 409


def test_history_channels_and_metrics_tell_the_same_story(run, http):
    run.more_scans(30)
    whole = http.get("/history", params={"name": "T_a", "until": 19}).json()
    thinned = http.get("/history", params={"name": "T_a", "until": 19, "most": 2}).json()
    readings = whole["series"]["T_a"]["low"]
    assert whole["t"] == list(range(20))
    assert thinned["series"]["T_a"]["high"] == [max(readings[:10]), max(readings[10:])]
    families = {family.name: family for family in text_string_to_metric_families(http.get("/metrics").text)}
    assert families["heatrig_scans"].samples[0].value >= 30
    exported = {sample.labels["name"]: sample.labels["unit"] for sample in families["heatrig_value"].samples}
    assert exported == {each["name"]: each["unit"] for each in http.get("/channels").json()}


def test_the_stream_carries_every_scan_once_and_the_events(run, http):
    times, notes = [], []
    with http.stream("GET", "/stream") as response:
        updates = (json.loads(line[6:]) for line in response.iter_lines() if line)
        next(updates)
        run.client.act("note", text="streamed")
        while len(times) < 20 or not notes:
            update = next(updates)
            times += update["scans"]["t"]
            notes += [event["message"] for event in update["events"] if event["kind"] == "note"]
    assert times == sorted(set(times))
    assert notes == ["streamed"]


def test_slow_clients_are_dropped_while_twenty_others_read_and_the_scans_go_on(run, http):
    with connect(run) as stalled, connect(run) as mute, ThreadPoolExecutor(20) as readers:
        stalled.sendall(
            f"GET /stream HTTP/1.1\r\nHost: x\r\nAuthorization: {bearer(run)['Authorization']}\r\n\r\n".encode()
        )
        mute.sendall(b"GET /sta")
        routes = ["/status", "/channels", "/history", "/events", "/points"] * 12
        assert {response.status_code for response in readers.map(http.get, routes)} == {200}
        ports = {stalled.getsockname()[1], mute.getsockname()[1]}
        served = psutil.Process(run.process.pid).net_connections
        wait_for(lambda: not ports & {each.raddr.port for each in served() if each.raddr})
    run.more_scans(5)


def test_clients_are_bounded(run):
    with contextlib.ExitStack() as crowd:
        last = [crowd.enter_context(connect(run)) for _ in range(MAX_CLIENTS + 1)][-1]
        last.settimeout(8)
        with contextlib.suppress(ConnectionResetError):
            assert last.recv(1) == b""
    wait_for(run._answering).close()


def test_schemathesis_finds_no_server_error(daemon, tmp_path):
    run = daemon(write_rig(tmp_path), tmp_path / "run.heatrig", "--simulate")
    fuzzed = fuzz(run, tmp_path, examples=15)
    assert fuzzed.returncode == 0, fuzzed.stdout
    run.stop()


def fuzz(run, folder, examples):
    """Everything but the stream, which never ends, and the route that would end the run."""
    command = [
        *(Path(sys.executable).with_name("schemathesis"), "run", f"{run.client.url}/openapi.json"),
        *("--header", f"Authorization: {bearer(run)['Authorization']}", "--exclude-path-regex", "/(stream|stop)"),
        *("--checks", "not_a_server_error,response_schema_conformance", "--seed", "1", "--max-examples", str(examples)),
    ]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
