"""The window, its menus, and the way from one page to the next."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import cast

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QCloseEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMainWindow, QMenu, QWidget

from daq.errors import InputError
from daq.gui.background import Errands, Follower
from daq.gui.dialogs import Form, Values
from daq.gui.feeds import Feed, RecordedFeed, open_target
from daq.gui.panel import Panel
from daq.gui.preferences import Preferences
from daq.gui.rig_page import RigPage
from daq.gui.start import StartPage, WaitingPage
from daq.gui.text import one_line
from daq.gui.theme import DARK, LIGHT, THEMES, apply_theme, style_sheet
from daq.live.api.access import TOKEN_VARIABLE
from daq.live.api.client import Client, is_url
from daq.rig import Rig

SIZE = 1366, 768


class Window(QMainWindow):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.preferences = preferences
        self.errands = Errands()
        usual = DARK if QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark else LIGHT
        self.theme = THEMES.get(preferences.get("theme", ""), usual)
        self.menu_actions: dict[str, QAction] = {}
        self._follower: Follower | None = None
        self._show_again: Callable[[], object] = self.show_start
        self._dress()
        self._build_menus()
        self.show_start()

    def show_where_it_was(self) -> None:
        """The first time, it fills a small screen."""
        if not self.restoreGeometry(self.preferences.state("layout/window")):
            room = self.screen().availableSize()
            self.resize(min(SIZE[0], room.width()), min(SIZE[1], room.height()))
            if room.width() <= SIZE[0] or room.height() <= SIZE[1]:
                self.setWindowState(Qt.WindowState.WindowMaximized)
        self.show()

    @property
    def panel(self) -> Panel | None:
        page = self.centralWidget()
        return page if isinstance(page, Panel) else None

    def open(self, target: str, token: str | None = None) -> None:
        """A session, a run's URL, a rig file or an example."""
        if is_url(target) and not (token or os.environ.get(TOKEN_VARIABLE)):
            self._ask_address(target)
        else:
            self._load(target, lambda progress: open_target(target, token, progress))

    def show_start(self, problem: str = "") -> None:
        page = StartPage(self.theme, self.preferences, self.menu_actions, problem)
        page.chosen.connect(self.open, Qt.ConnectionType.QueuedConnection)
        self._turn_to(page, "", self.show_start)

    def show_rig(self, target: str, rig: Rig) -> RigPage:
        if Path(target).is_file():
            self.preferences.add_recent("rigs", Path(target))
        self.errands.abandon()
        page = RigPage(target, rig, self.theme, self.errands)
        page.started.connect(self.open, Qt.ConnectionType.QueuedConnection)
        self._turn_to(page, rig.name, self.update, abandon=False)
        return page

    def show_feed(self, feed: Feed) -> Panel:
        if feed.session:
            self.preferences.add_recent("sessions", feed.session)
        return self._show_panel(Follower(feed))

    def closeEvent(self, event: QCloseEvent) -> None:
        self.errands.abandon()
        self._leave()
        self.preferences.set_state("layout/window", self.saveGeometry())

    def _show_panel(self, follower: Follower) -> Panel:
        feed, panel = follower.feed, Panel(follower, self.theme, self.preferences)
        self._turn_to(panel, feed.session.name if feed.session else feed.status.rig, lambda: self._renew(panel))
        self._follower = follower
        self._run_menu.addActions(list(panel.commands.actions.values()))
        self._run_menu.setEnabled(True)
        self.menu_actions["replay"].setEnabled(feed.link != "recorded" and feed.session is not None)
        return panel

    def _load(self, target: str, load: Callable[[Callable[[float], None]], Feed | Rig]) -> None:
        def show(loaded: Feed | Rig) -> None:
            if isinstance(loaded, Feed):
                self.show_feed(loaded).look()
            else:
                self.show_rig(target, loaded)

        page = WaitingPage(target, self.menu_actions["start"])
        self._turn_to(page, "", self.update)
        progress = self.errands.reporter(page.advance)
        self.errands.run(lambda: load(progress), show, self.show_start)

    def _turn_to(self, page: QWidget, title: str, again: Callable[[], object], abandon: bool = True) -> None:
        """`again` builds the page anew, in another theme."""
        if abandon:
            self.errands.abandon()
        self._leave()
        self._show_again = again
        self._run_menu.clear()
        self._run_menu.setEnabled(False)
        self.menu_actions["replay"].setEnabled(False)
        self.setCentralWidget(page)
        self.setWindowTitle(f"{one_line(title)} – heatrig" if title else "heatrig")

    def _leave(self) -> None:
        if self.panel:
            self.panel.leave()
        if self._follower:
            self._follower.close()
        self._follower = None

    def _renew(self, old: Panel) -> None:
        old.leave()
        self._follower = None
        panel = self._show_panel(old.follower)
        panel.playback.position = old.playback.position
        panel.look()

    def _start_anew(self) -> None:
        self.show_start()

    def _dress(self) -> None:
        apply_theme(cast(QApplication, QApplication.instance()), self.theme)
        self.setStyleSheet(style_sheet(self.theme))

    def _build_menus(self) -> None:
        file, self._run_menu, view = (self.menuBar().addMenu(title) for title in ("&File", "&Run", "&View"))
        self._add(file, "start", "Start page", "Ctrl+W", self._start_anew)
        self._add(file, "rig", "Open a rig file…", "Ctrl+Shift+O", lambda: self._ask_file("Rig files (*.toml)"))
        self._add(file, "session", "Open a session…", "Ctrl+O", lambda: self._ask_file("Sessions (*.heatrig)"))
        self._add(file, "url", "Attach to a URL…", "", lambda: self._ask_address(""))
        self._add(file, "replay", "Replay this session", "", self._replay)
        file.addSeparator()
        self._add(file, "quit", "Close the window (a run goes on)", "Ctrl+Q", self.close)
        self._add(view, "dark", "Dark theme", "Ctrl+D", self._change_theme, self.theme is DARK)
        self._add(view, "sound", "Sound at each point", "", self._change_sound, self.preferences.get("sound", True))
        self._add(view, "full", "Full screen", "F11", self._toggle_full_screen)

    def _add(
        self, menu: QMenu, key: str, text: str, keys: str, slot: Callable[[], object], ticked: bool | None = None
    ) -> None:
        action = self.menu_actions[key] = menu.addAction(text)
        action.setShortcut(keys)
        action.setCheckable(ticked is not None)
        action.setChecked(bool(ticked))
        action.triggered.connect(slot)

    def _change_theme(self) -> None:
        self.theme = DARK if self.menu_actions["dark"].isChecked() else LIGHT
        self.preferences.set("theme", self.theme.name)
        self._dress()
        self._show_again()

    def _change_sound(self) -> None:
        self.preferences.set("sound", self.menu_actions["sound"].isChecked())

    def _toggle_full_screen(self) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)

    def _replay(self) -> None:
        if self.panel and (session := self.panel.feed.session):
            self._load(str(session), lambda progress: RecordedFeed(session, progress))

    def _ask_file(self, kind: str) -> None:
        name, _ = QFileDialog.getOpenFileName(self, "Open", "", f"{kind};;All files (*)")
        if name:
            self.open(name)

    def _ask_address(self, url: str) -> None:
        def try_it(values: Values) -> str:
            if not is_url(values["URL"]):
                raise InputError("Write the URL like http://127.0.0.1:8750.")
            Client(values["URL"], values["Token"], timeout=10.0).get("/status")
            return values["URL"]

        about = (
            "On the run's computer, the files beside its session hold the URL (.url), the token that controls the run "
            "(.token) and one that only watches (.watch-token)."
        )
        form = Form(self, self.theme, "Attach to a run", about, "Attach", try_it)
        address, token = form.ask_text("URL", "http://127.0.0.1:8750"), form.ask_text("Token")
        address.setText(url)
        token.setEchoMode(QLineEdit.EchoMode.Password)
        (token if url else address).setFocus()
        form.succeeded.connect(lambda found: self.open(found, token.text()))
        form.open()
