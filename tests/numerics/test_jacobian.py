"""Newton's step on linear equations whose solution is known."""

import numpy as np
import pytest

from foamflow.numerics.anderson import Anderson
from foamflow.numerics.jacobian import Jacobian


def linear_equations(shape, variables):
    """Each cell is tied to its neighbours by random blocks, which its own block outweighs."""
    random = np.random.default_rng(1)
    exact = random.normal(size=(variables, *shape))
    blocks = random.uniform(size=(len(shape), 2, variables, variables, *shape))

    def errors(values):
        wrong = values - exact
        total = 2 * len(shape) * variables * wrong
        for axis, side in np.ndindex(len(shape), 2):
            padded = np.pad(wrong, [(int(each == axis + 1),) * 2 for each in range(wrong.ndim)])
            beside = padded.take(np.arange(shape[axis]) + 2 * side, axis + 1)
            total -= np.einsum("ij...,j...->i...", blocks[axis, side], beside)
        return total

    return errors, exact


@pytest.mark.parametrize("variables", [1, 3])
def test_one_step_solves_linear_equations_on_two_axes(variables):
    errors, exact = linear_equations((7, 5), variables)
    start = np.zeros_like(exact)
    assert Jacobian(errors, start, np.array(3.0)).step(errors(start)) == pytest.approx(exact, abs=1e-9)


@pytest.mark.parametrize("shape", [(6, 9, 8), (6, 3, 11), (6, 11, 3), (6, 40)])
def test_a_few_steps_solve_them_in_large_cross_sections(shape):
    errors, exact = linear_equations(shape, 4)
    values = np.zeros_like(exact)
    jacobian = Jacobian(errors, values, np.array(1.0))
    for _ in range(8):
        values = values + jacobian.step(errors(values))
    assert values == pytest.approx(exact, abs=1e-5)


def test_anderson_solves_a_linear_iteration_in_one_step_more_than_it_has_unknowns():
    decay, values, anderson = np.array([0.999, -0.9, 1.5]), np.zeros(3), Anderson()
    for _ in range(4):
        result = decay * values + 1
        values = anderson.improve(result, result - values)
    assert values == pytest.approx(1 / (1 - decay), rel=1e-5)
