import base64
import contextlib
import re
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
import tomlkit

from daq.cli.main import main
from daq.pipeline.actions import Entry, Reject
from daq.pipeline.events import Event
from daq.rig import example_text
from daq.session.reader import open_session
from daq.session.writer import SessionWriter
from daq.study.report.document import Figure, Marks, Panel
from daq.study.report.drawing import draw
from daq.study.report.notation import as_html

CASES = Path(__file__).parents[3] / "cases"
NASTY = r"=1+1 <script>alert(1)</script> $\frac{$ & {{7*7}} 관"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.figures, self.text = set(), [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        for name, value in attributes:
            if value.startswith("data:image/svg"):
                self.figures.append(base64.b64decode(value.partition(",")[2]).decode())
            elif name in ("src", "href"):
                self.links.append(value)

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    """Four short simulated points, of which the third fails its balance and the first is rejected."""
    folder = tmp_path_factory.mktemp("run")
    rig = tomlkit.parse(example_text("exchanger"))
    rig["name"] = NASTY
    rig["scan_period"] = "5 s"
    rig["averaging"] = {"repeats": 4}
    rig["simulation"] = {"time_constant": "5 s", "hold": "300 s", "noise": 0.1}
    (folder / "rig.toml").write_text(tomlkit.dumps(rig), encoding="utf-8")
    path = folder / "run.heatrig"
    flags = ["--simulate", "--speed", "max", "--duration", "1200 s"]
    assert main(["run", str(folder / "rig.toml"), "--session", str(path), *flags]) == 0
    with open_session(path) as reader:
        first, scans = reader.points()[0], reader.scan_count
    with contextlib.closing(SessionWriter(path)) as writer:
        writer.add_results(
            [], [], Entry(scan=scans, t=1200, action=Reject(t_start=first.t_start, t_end=first.t_end, reason="air"))
        )
        writer.add_results([], [Event(scans, 1200, "", "note", "info", NASTY)])
    return path


@pytest.fixture(scope="module")
def folder(session):
    flags = ["--figures", str(session.parent / "figures"), "--figure-width", "85 mm", "--tables", str(session.parent)]
    assert main(["report", str(session), "--out", str(session.with_suffix(".html")), *flags]) == 0
    return session.parent


def test_a_sessions_report_has_its_parts_and_needs_nothing_else(folder):
    page = Page(folder / "run.html")
    for words in ("Rig and instruments", "LMTD = ", "Timeline", "uncertainty budget of UA", "Where the points came"):
        assert words in page.text
    assert all(link.startswith("#") for link in page.links)


def test_each_point_names_its_session_and_scans_and_those_left_out_their_reasons(folder, session):
    text = Page(folder / "run.html").text
    with open_session(session) as reader:
        assert len(reader.points()) == 4
        for row in reader.point_rows():
            assert re.search(rf"run.heatrig\s*{row['first_scan']} to {row['last_scan']}", text)
    assert "Rejected by the operator: air" in text
    assert "The heat balance failed, at" in text
    assert "4, of which 2 left out" in text


def test_the_page_its_figures_and_its_tables_say_that_they_are_simulated(folder):
    page = Page(folder / "run.html")
    assert "They are not measurements" in page.text
    assert page.figures
    assert all("SIMULATED DATA" in figure for figure in page.figures)
    heading, first, *_ = openpyxl.load_workbook(next(folder.glob("table-*-points.xlsx"))).active.values
    assert (heading[-1], first[-1]) == ("simulated", "yes")


def test_a_saved_figure_is_a_column_wide(folder):
    svg = ElementTree.parse(next(folder.glob("figures/*-heat-balance.svg"))).getroot()
    assert float(svg.get("width").removesuffix("pt")) == pytest.approx(85 / 25.4 * 72)


def test_users_text_stays_text(folder):
    page = Page(folder / "run.html")
    assert "script" not in page.tags
    assert page.text.count(NASTY) == 3
    cells = [cell for row in openpyxl.load_workbook(next(folder.glob("*-notes.xlsx"))).active for cell in row]
    assert [cell.data_type for cell in cells if cell.value == NASTY] == ["s"]
    assert as_html("h_1^<b>x</b> Re^0.8") == "h<sub>1</sub>^&lt;b&gt;x&lt;/b&gt; Re<sup>0.8</sup>"
    assert as_html("h = alpha Re^beta") == "h = α Re<sup>β</sup>"


def test_tubes_with_any_names_are_drawn_fitted_and_ranked(heatrig, tmp_path):
    lines = [f'{Re},{C * Re**-0.25},"{tube}"' for tube, C in ((NASTY, 0.6), ("_a--b", 0.3)) for Re in (4e3, 8e3, 2e4)]
    (tmp_path / "points.csv").write_text("\n".join(["Re,f,label", *lines]), encoding="utf-8")
    flags = ["--with", "blasius", "--figures", tmp_path, "--figure-format", "pdf"]
    assert heatrig("report", tmp_path / "points.csv", "--out", tmp_path / "r.html", *flags).status == 0
    page = Page(tmp_path / "r.html")
    assert "f = 0.6 Re−0.25" in page.text
    assert "imulated" not in page.text.partition("article + article")[2]
    assert not any(each.tag.endswith("script") for svg in page.figures for each in ElementTree.fromstring(svg).iter())
    assert [path.read_bytes()[:5] for path in tmp_path.glob("*.pdf")] == [b"%PDF-"] * len(page.figures)


def test_tables_of_different_kinds_get_a_chapter_each_and_say_what_they_lack(heatrig, tmp_path):
    paths = [CASES / f"{name}.expected.csv" for name in ("exchanger", "flow-boiling")]
    outcome = heatrig("report", *paths, "--out", tmp_path / "r.html")
    assert outcome.status == 0
    text = Page(tmp_path / "r.html").text
    for words in ("against the quality", "number of transfer units", "want of the rig file", "carry no uncertainties"):
        assert words in text


def test_a_table_with_no_points_gives_a_report_that_says_so(heatrig, tmp_path):
    (tmp_path / "points.csv").write_text("point,h [W/m2K]\n", encoding="utf-8")
    outcome = heatrig("report", tmp_path / "points.csv", "--out", tmp_path / "r.html")
    assert outcome.status == 0
    assert "Points: none" in outcome.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [(["--out", "r.pdf"], "End the name in .html"), (["--out", "r.html", "--figure-width", "90"], "has no unit")],
)
def test_bad_flags(heatrig, flags, message):
    outcome = heatrig("report", CASES / "coil.expected.csv", *flags)
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.parametrize("name", ["u^2^-0.8", "US$^2 per m^3", "Re_eq^0.5"])
def test_any_columns_name_can_label_an_axis(name):
    marks = Marks(np.array([1.0, 2.0]), np.array([1.0, 2.0]))
    files = draw(Figure("any", "", [Panel(name, "y", [marks])]), 0.09, False, ["svg"])
    assert ElementTree.fromstring(files["svg"]).tag.endswith("svg")
