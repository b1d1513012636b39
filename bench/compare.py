"""Solve the same dispatch instances with gsesim and its peers, and compare objectives and solve times."""

import argparse
import importlib
import math
import multiprocessing
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import instances
import tables
from instances import Array, Instance
from judge import Case
from tables import Outcome, Result

ROOT = Path(__file__).resolve().parent.parent
SETUP_SECONDS = 600  # allowed beyond the limit, for importing and compiling


@dataclass(frozen=True)
class Peer:
    """Another solver. Its module has solve(game, limit) -> (prices, seconds)."""

    module: str
    package: str
    # Unless asked, a slow peer gets only cases of up to this many vehicles times
    # stations, and only the first few seeds of them.
    largest: float = math.inf
    seeds: float = math.inf


PEERS = {
    "ipopt": Peer("peer_ipopt", "casadi"),
    "nashopt": Peer("peer_nashopt", "nashopt", largest=500, seeds=3),
}


def size(text: str) -> tuple[int, int, int]:
    """Read VEHICLESxSTATIONS:SEEDS, where the seeds default to one."""
    found = re.fullmatch(r"([1-9]\d*)x([1-9]\d*)(?::([1-9]\d*))?", text)
    if not found:
        raise ValueError(text)
    return int(found[1]), int(found[2]), int(found[3] or 1)


def arguments() -> argparse.Namespace:
    """Read the command line."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    add = parser.add_argument
    sizes = [(25, 5, 10), (100, 10, 5), (200, 20, 6)]
    add("--sizes", nargs="+", type=size, default=sizes, metavar="NxM:SEEDS", help="vehicles, stations and seeds")
    add("--kinds", nargs="+", choices=["paper", "tight"], default=["paper", "tight"], help="kinds of instance")
    add("--first-seed", type=int, default=1, help="where the seeds start")
    add("--cases", nargs="+", type=Path, metavar="FOLDER", help="read these cases instead of drawing any")
    add("--peers", nargs="*", choices=list(PEERS), default=list(PEERS), help="solvers to compare with")
    add("--every-case", action="store_true", help="run nashopt on every size and seed, which takes hours")
    add("--limit", type=float, default=120, help="seconds for each solve")
    add("--gsesim", type=Path, default=ROOT / "bin" / "gsesim", help="the executable")
    add("--output", type=Path, default=ROOT / "bench" / "results.md", help="where the tables go")
    return parser.parse_args()


def games(chosen: argparse.Namespace) -> Iterator[tuple[str, Instance, int]]:
    """Yield each instance with its name, and how many of its kind and size came before."""
    if chosen.cases:
        yield from ((folder.name, instances.read(folder), 0) for folder in chosen.cases)
        return
    for n, m, seeds in chosen.sizes:
        for kind in chosen.kinds:
            for seed in range(chosen.first_seed, chosen.first_seed + seeds):
                yield f"{kind}-{n}x{m}-{seed}", instances.generate(kind, n, m, seed), seed - chosen.first_seed


def solve_with(peer: Peer, game: Instance, limit: float) -> tuple[Array, float]:
    """Import a peer and solve one game."""
    prices, seconds = importlib.import_module(peer.module).solve(game, limit)
    return prices, seconds


def run_peer(peer: Peer, case: Case, limit: float) -> Outcome:
    """Solve in a process of its own, so that no peer's threads or memory slow the next."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        prices, seconds = pool.apply_async(solve_with, (peer, case.game, limit)).get(limit + SETUP_SECONDS)
    return Outcome(case.judge(prices), seconds, "limit" if seconds >= limit else "")


def run_case(name: str, game: Instance, earlier: int, chosen: argparse.Namespace) -> Result:
    """Run every solver on one instance, one after another."""
    n, m = game.shape
    with tempfile.TemporaryDirectory() as folder:
        case = Case(game, Path(folder), chosen.gsesim.resolve())
        game.write(case.folder)
        prices, seconds, status = case.solve(chosen.limit)
        ours = Outcome(case.judge(prices), seconds, "" if status == "converged" else status)
        theirs = {
            title: run_peer(peer, case, chosen.limit)
            for title, peer in PEERS.items()
            if title in chosen.peers and (chosen.every_case or (n * m <= peer.largest and earlier < peer.seeds))
        }
    return Result(name, f"{n}x{m}", ours, theirs)


def main() -> None:
    """Run the cases, keeping the output file up to date after each."""
    chosen = arguments()
    # The peers' matrices are small, and more BLAS threads only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    setting = tables.setting([PEERS[peer].package for peer in chosen.peers], chosen.limit)
    results: list[Result] = []
    report = ""
    for name, game, earlier in games(chosen):
        result = run_case(name, game, earlier, chosen)
        results.append(result)
        outcomes = {"gsesim": result.ours} | result.peers
        line = "; ".join(f"{solver} {' in '.join(tables.cells(outcome))} s" for solver, outcome in outcomes.items())
        print(f"{name}: {line}", file=sys.stderr)
        report = "\n".join([setting, tables.summary(results, chosen.peers), tables.by_case(results, chosen.peers)])
        chosen.output.write_text(report, encoding="utf-8")
    print(report, end="")


if __name__ == "__main__":
    main()
