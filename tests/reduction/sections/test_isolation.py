import numpy as np

from reduction import Results, Role, Section
from reduction.sections.isolation import IsolatedSection


class Brittle(Section):
    def roles(self):
        return {"x": Role("")}

    def outputs(self, present):
        return {"y": ""}

    def reduce(self, readings):
        if (readings["x"] < 0).any():
            raise ValueError("below")
        if (readings["x"] > 9).any():
            raise ValueError("above")
        results = Results({"y": 2 * readings["x"]})
        results.flag("odd", readings["x"] % 2 == 1)
        return results


def test_only_the_rows_that_raise_are_empty_and_each_error_is_logged_once(caplog):
    results = IsolatedSection(Brittle()).reduce({"x": np.array([1.0, -1, 2, 10, 3, -2, 4])}, 7, set())
    np.testing.assert_array_equal(results.values["y"], [2, np.nan, 4, np.nan, 6, np.nan, 8])
    flagged = {name: np.flatnonzero(where).tolist() for name, where in results.flags.items()}
    assert flagged == {"odd": [0, 4], "section failed (ValueError)": [1, 3, 5]}
    assert [str(record.exc_info[1]) for record in caplog.records] == ["below", "above"]
