"""Dispatch as a game-design problem of nashopt's ParametricGNEP.

nashopt adds the squared KKT residual to the leader's objective, and minimises
the sum with L-BFGS-B. Its mixed-integer route is not used: for a quadratic
objective that needs a Gurobi licence.
"""

import time
from collections.abc import Callable
from typing import Any
from unittest import mock

import jax
import jax.numpy as jnp
import numpy as np
import scipy.optimize
from nashopt import ParametricGNEP

from instances import PRICE_MAX, PRICE_MIN, START_PRICE, Array, Instance

# The residual's weight. A smaller one ends at worse prices, and a larger one is
# slower.
PENALTY = 1e2
EVALUATIONS = 50_000


def formulate(game: Instance) -> tuple[Any, Callable[[Any, Any], Any]]:
    """Return the followers' game, and the leader's objective."""
    n, m = game.shape
    fleet, sites = game.vehicles, game.stations
    distance = game.distance_cost()

    def counts(x: Any) -> Any:
        return x.reshape(n, m).sum(axis=0)

    def cost(i: int) -> Callable[[Any, Any], Any]:
        bill, congestion = fleet["w_price"][i] * fleet["energy"][i], fleet["w_congestion"][i]
        return lambda x, price: x[i * m : (i + 1) * m] @ (distance[i] + bill * price + congestion * counts(x))

    def limits(x: Any, _price: Any) -> Any:
        load = fleet["energy"] @ x.reshape(n, m)
        return jnp.concatenate([counts(x) - sites["capacity"], load - sites["energy_limit"]])

    followers = ParametricGNEP(
        [m] * n,
        npar=m,
        f=[cost(i) for i in range(n)],
        g=limits,
        ng=2 * m,
        lb=np.zeros(n * m),
        Aeq=np.kron(np.eye(n), np.ones(m)),
        beq=np.ones(n),
        variational=True,
    )
    return followers, lambda x, _price: jnp.sum((counts(x) - sites["target"]) ** 2)


def solve(game: Instance, limit: float) -> tuple[Array, float]:
    """Return the prices, and the seconds spent in L-BFGS-B, which stops at the limit."""
    jax.config.update("jax_enable_x64", True)
    n, m = game.shape
    followers, objective = formulate(game)
    minimize = scipy.optimize.minimize
    seconds = 0.0

    def timed(function: Callable[[Array], Any], first: Array, **settings: Any) -> Any:
        # nashopt compiles inside its solve and has no time limit. Both are
        # handled at its one call of SciPy, so that compiling is not counted.
        nonlocal seconds
        function(first)
        start = time.perf_counter()

        def stop_at_limit(_point: Array) -> None:
            if time.perf_counter() - start > limit:
                raise StopIteration

        result = minimize(function, first, **settings | {"callback": stop_at_limit})
        seconds += time.perf_counter() - start
        return result

    with mock.patch("scipy.optimize.minimize", timed):
        solution = followers.solve(
            objective,
            np.full(m, PRICE_MIN),
            np.full(m, PRICE_MAX),
            p0=np.full(m, START_PRICE),
            x0=np.full(n * m, 1 / m),
            rho=PENALTY,
            maxiter=EVALUATIONS,
            verbose=False,
        )
    return np.asarray(solution.p).clip(PRICE_MIN, PRICE_MAX), seconds
