"""Seeded dispatch instances, and the CSV files that gsesim reads them from."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

PRICE_MIN, PRICE_MAX = 1.0, 20.0
START_PRICE = (PRICE_MIN + PRICE_MAX) / 2


@dataclass(frozen=True)
class Instance:
    """One dispatch game. Each table maps a column's name to its values."""

    vehicles: dict[str, Array]
    stations: dict[str, Array]

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of vehicles and of stations."""
        return len(self.vehicles["x"]), len(self.stations["x"])

    def distance_cost(self) -> Array:
        """Each vehicle's weighted distance to each station."""
        dx = self.vehicles["x"][:, None] - self.stations["x"]
        dy = self.vehicles["y"][:, None] - self.stations["y"]
        cost: Array = self.vehicles["w_distance"][:, None] * np.hypot(dx, dy)
        return cost

    def write(self, folder: Path) -> None:
        """Write vehicles.csv and stations.csv, at full precision."""
        folder.mkdir(parents=True, exist_ok=True)
        for name, table in (("vehicles", self.vehicles), ("stations", self.stations)):
            with (folder / f"{name}.csv").open("w", newline="") as file:
                writer = csv.writer(file, lineterminator="\n")
                writer.writerow(["id", *table])
                for number, row in enumerate(zip(*table.values(), strict=True), 1):
                    writer.writerow([f"{name[0]}{number}", *map(float, row)])


def read(folder: Path) -> Instance:
    """Read the two files that Instance.write writes."""

    def table(name: str) -> dict[str, Array]:
        with (folder / name).open(newline="") as file:
            rows = list(csv.DictReader(file))
        return {key: np.array([float(row[key]) for row in rows]) for key in rows[0] if key != "id"}

    return Instance(table("vehicles.csv"), table("stations.csv"))


def generate(kind: str, vehicles: int, stations: int, seed: int) -> Instance:
    """Draw an instance.

    A "paper" instance is drawn as the paper's are. A "tight" one has the same
    vehicles and targets, capacities that sum to 1.2 times the fleet, and energy
    limits of 0.85 to 1.2 times what a full station draws on average. It is
    always feasible, since 0.85 * 1.2 > 1.
    """
    draw = np.random.default_rng([seed, vehicles, stations]).uniform
    fleet = {
        "x": draw(0, 5, vehicles),
        "y": draw(0, 5, vehicles),
        "energy": draw(0.2, 1, vehicles),
        "w_distance": draw(0.2, 0.4, vehicles),
        "w_price": draw(0.2, 0.4, vehicles),
        "w_congestion": draw(0.2, 0.4, vehicles),
    }
    demand = draw(0, 1, stations)
    sites = {
        "x": draw(0, 5, stations),
        "y": draw(0, 5, stations),
        "target": vehicles * demand / demand.sum(),
        "energy_limit": vehicles / stations + draw(0, 3, stations),
        "capacity": np.full(stations, float(vehicles)),
    }
    if kind == "tight":
        room = draw(0.5, 1.5, stations)
        sites["capacity"] = 1.2 * vehicles * room / room.sum()
        sites["energy_limit"] = sites["capacity"] * fleet["energy"].mean() * draw(0.85, 1.2, stations)
    return Instance(fleet, sites)
