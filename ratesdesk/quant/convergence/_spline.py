"""The integral of a cubic spline. A fit needs thousands, and SciPy's `CubicSpline` spends its time on its checks."""

import numpy as np
import scipy

from ratesdesk.core import Floats


def spline_integral(knots: Floats, values: Floats, ends: Floats) -> Floats:
    """The integral of the not-a-knot spline through four or more `values`, from the first knot to the `ends`."""
    widths = knots[1:] - knots[:-1]
    chords = (values[1:] - values[:-1]) / widths
    slopes = _slopes_at_knots(knots, widths, chords)
    bends = (slopes[:-1] + slopes[1:] - 2 * chords) / widths
    coefficients = np.array([bends / widths, (chords - slopes[:-1]) / widths - bends, slopes[:-1], values[:-1]])
    return scipy.interpolate.PPoly.construct_fast(coefficients, knots).antiderivative()(ends)


def _slopes_at_knots(knots: Floats, widths: Floats, chords: Floats) -> Floats:
    """The slopes with which curvature is continuous, and the first two pieces are one cubic, as are the last two."""
    first_two = knots[2] - knots[0]
    last_two = knots[-1] - knots[-3]
    below = np.concatenate([widths[1:], [last_two]])
    diagonal = np.concatenate([[widths[1]], 2 * (widths[:-1] + widths[1:]), [widths[-2]]])
    above = np.concatenate([[first_two], widths[:-1]])
    first = ((widths[0] + 2 * first_two) * widths[1] * chords[0] + widths[0] * widths[0] * chords[1]) / first_two
    inner = 3 * (widths[1:] * chords[:-1] + widths[:-1] * chords[1:])
    last = (widths[-1] * widths[-1] * chords[-2] + (2 * last_two + widths[-1]) * widths[-2] * chords[-1]) / last_two
    *_, slopes, _ = scipy.linalg.lapack.dgtsv(below, diagonal, above, np.concatenate([[first], inner, [last]]))
    return slopes
