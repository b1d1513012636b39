"""Running gsesim, and judging any solver's prices by the followers' true equilibrium."""

import csv
import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.optimize
import scipy.sparse

from instances import Array, Instance

# An equilibrium passes if no constraint is broken by more than this, and its gap
# is at most this much for each vehicle.
TOLERANCE = 1e-6


def gap(game: Instance, prices: Array, shares: Array) -> float:
    """The variational inequality's gap, from its definition as a linear program."""
    n, m = game.shape
    fleet, sites = game.vehicles, game.stations
    marginal = (
        game.distance_cost()
        + np.outer(fleet["w_price"] * fleet["energy"], prices)
        + fleet["w_congestion"][:, None] * (shares + shares.sum(axis=0))
    ).ravel()
    best = scipy.optimize.linprog(
        marginal,
        A_ub=scipy.sparse.kron(np.array([np.ones(n), fleet["energy"]]), scipy.sparse.eye(m)),
        b_ub=np.concatenate([sites["capacity"], sites["energy_limit"]]),
        A_eq=scipy.sparse.kron(scipy.sparse.eye(n), np.ones((1, m))),
        b_eq=np.ones(n),
    )
    return float(marginal @ shares.ravel() - best.fun)


def violation(game: Instance, shares: Array) -> float:
    """The most by which any constraint is broken."""
    excesses = (
        -shares,
        np.abs(shares.sum(axis=1) - 1),
        shares.sum(axis=0) - game.stations["capacity"],
        game.vehicles["energy"] @ shares - game.stations["energy_limit"],
    )
    return max(float(excess.max()) for excess in excesses)


@dataclass(frozen=True)
class Case:
    """An instance, written to a folder for a gsesim executable."""

    game: Instance
    folder: Path
    gsesim: Path

    def call(self, *arguments: str) -> str:
        """Return a command's output. A run that stops short still has its best point."""
        command = [str(self.gsesim), *arguments, "--db", "runs.db"]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        if done.returncode not in (0, 3):
            raise RuntimeError(f"gsesim {arguments[0]} failed: {done.stderr.strip()}")
        return done.stdout

    def play(self, *arguments: str) -> Any:
        """Return the result of a command on this game."""
        tables = ["--set", "vehicles=vehicles.csv", "--set", "stations=stations.csv"]
        return json.loads(self.call(*arguments, "--game", "dispatch", *tables, "--json"))

    def solve(self, limit: float) -> tuple[Array, float, str]:
        """Return the prices, the solve time and the status of the default solver."""
        run = self.play("run", "--timeout", f"{limit}s")
        return np.array(run["leader"]["price"]), run["seconds"], run["status"]

    def judge(self, prices: Array) -> float:
        """Return the leader's objective at the prices.

        gsesim finds the equilibrium, and is not trusted: the equilibrium is
        checked, and the objective computed, here.
        """
        run = self.play("respond", "--leader", "price=" + ",".join(map(str, prices.tolist())))
        shares = np.zeros(self.game.shape)
        for row in csv.DictReader(self.call("runs", "export", str(run["id"]), "--table", "assignment").splitlines()):
            shares[int(row["vehicle"][1:]) - 1, int(row["station"][1:]) - 1] = float(row["share"])
        error = max(gap(self.game, prices, shares) / len(shares), violation(self.game, shares))
        if not error <= TOLERANCE:
            raise RuntimeError(f"the followers are {error:.1e} from equilibrium at the prices {prices.tolist()}")
        return float(np.sum((shares.sum(axis=0) - self.game.stations["target"]) ** 2))
