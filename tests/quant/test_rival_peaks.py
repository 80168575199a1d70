import pytest

from ratesdesk.analyses.calibration._estimates import status_notes
from ratesdesk.core._progress import Progress
from ratesdesk.quant.numerics._estimation import maximise


@pytest.mark.parametrize(
    ("lower_by", "starts", "warned"), [(0.5, (-3.5, 3.5), True), (5, (-3.5, 3.5), False), (0.5, (2.5, 3.5), False)]
)
def test_a_second_peak_of_almost_the_same_height_is_reported(lower_by, starts, warned):
    def log_likelihood(values):
        return max(-((values["x"] - 3) ** 2), -((values["x"] + 3) ** 2) - lower_by)

    estimate, _ = maximise(
        log_likelihood, lambda vector: {"x": vector[0]}, [[start] for start in starts], [(-9, 9)], 100, Progress()
    )
    assert (estimate.values["x"], estimate.status) == (pytest.approx(3), "converged")
    notes = status_notes({"Twin": estimate})
    assert len(notes) == (1 if warned else 0)
    assert all("almost equally well" in note.text for note in notes)
