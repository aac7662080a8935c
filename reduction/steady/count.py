"""The count that an operator is shown."""

_CATCH_UP = 3  # windows by which the count may rise at once, lest it flicker on a noisy ramp
_LEAST_PATIENCE = 10  # windows


class Count:
    """Follows the criterion's count upwards, and stands still where that falls with no disturbance.

    The criterion forecasts how many windows the point will keep, and noise moves that forecast both ways. `sound` is
    that forecast, and `shown` the count to show. `stood` is for how many windows that has not risen. The count is
    given up once no window has been steady for half a point.
    """

    def __init__(self, repeats: int) -> None:
        self._repeats = repeats
        self._stalled = 0
        self.sound = self.shown = self.stood = 0
        self._ceiling = repeats

    def follow(self, steady: int, calm: int) -> None:
        """Take up a window, after which the latest `steady` windows pass and the latest `calm` are undisturbed."""
        self.sound = steady if steady == self._repeats else min(steady, self._ceiling)
        self._ceiling = self.sound + _CATCH_UP
        self._stalled = 0 if steady else self._stalled + 1
        lost = calm < self.shown or self._stalled > max(self._repeats // 2, _LEAST_PATIENCE)
        before, self.shown = self.shown, self.sound if lost else max(self.sound, self.shown)
        self.stood = 0 if self.shown > before else self.stood + 1

    def clear(self) -> None:
        """The windows have gone into a point."""
        self.sound = self.shown = self.stood = self._stalled = 0
