"""Times the tree solvers beside SCRAM and Storm, in CPU seconds, start-up aside.

    python benchmarks/trees.py ../shared/data/trees [--storm-python PYTHON] [--only NAME ...]

SCRAM is used if `scram` is on the path; Storm if given a Python that has `stormpy`.
Each tool reads the file and finds the top event's probability. Needs Linux or macOS.
"""

import argparse
import json
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from fleetrisk.trees import Solver, TooLargeError
from tasks.ingest.models import parse_model

PEER_SECONDS = 60
REPEAT_UNDER_SECONDS = 0.5
TRIVIAL = """<opsa-mef><define-fault-tree name="t"><define-gate name="g"><or><basic-event name="a"/>
<basic-event name="b"/></or></define-gate><define-basic-event name="a"><float value="0.1"/>
</define-basic-event><define-basic-event name="b"><float value="0.1"/></define-basic-event>
</define-fault-tree></opsa-mef>"""
STORM = """
import sys, time, stormpy, stormpy.dft as dft
def solve():
    start = time.process_time()
    settings = dft.DftEnvironment()
    settings.model_builder_environment.use_symmetry_reduction = sys.argv[3] == "on"
    settings.analysis_environment.use_modularisation = sys.argv[3] == "on"
    tree = dft.prepare_for_analysis(dft.load_dft_galileo_file(sys.argv[1]))
    formula = stormpy.parse_properties(f'Pmax=? [F<={sys.argv[2]} "failed"]')
    [value] = dft.analyze_dft(tree, formula, environment=settings)
    return time.process_time() - start, value
print("result", *min(solve() for _ in range(2)))
"""


def cpu_seconds():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def timed(solve):
    """(seconds, probability); the best of three if it is quick."""
    runs = []
    while len(runs) < 3 and all(seconds < REPEAT_UNDER_SECONDS for seconds, _ in runs):
        start = cpu_seconds()
        value = solve()
        runs.append((cpu_seconds() - start, value))
    return min(runs, key=lambda run: run[0])


def ours(path, hours):
    try:
        return Solver(parse_model(path.read_text(), path.name).tree).solve(hours).probability
    except TooLargeError:
        return None


def output_of(*command):
    try:
        return subprocess.run(command, capture_output=True, text=True, timeout=PEER_SECONDS).stdout
    except subprocess.TimeoutExpired:
        return ""


def scram(path):
    # Without the limit on order it would also list every cut set.
    report = output_of("scram", "--bdd", "--probability", "true", "--limit-order", "1", path)
    found = re.search(r'<sum-of-products [^>]*probability="([^"]+)"', report)
    return found and float(found[1])


def scram_start_up():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trivial.xml")
        path.write_text(TRIVIAL)
        return timed(partial(scram, path))[0]


def storm(python, path, hours, reductions):
    found = re.search(r"result (\S+) (\S+)", output_of(python, "-c", STORM, path, str(hours), reductions))
    return (float(found[1]), float(found[2])) if found else (PEER_SECONDS, None)


def verdict(value, expected):
    if value is None:
        return "no answer"
    return "right" if expected and abs(value / expected - 1) < 1e-5 else f"gave {value:.6g}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--storm-python")
    parser.add_argument("--only", nargs="+", default=[""])
    arguments = parser.parse_args()
    start_up = scram_start_up() if shutil.which("scram") else None
    totals = {}
    for name, expected in json.loads((arguments.folder / "expected.json").read_text()).items():
        if not any(part in name for part in arguments.only):
            continue
        path, hours, right = arguments.folder / name, expected.get("time"), expected["probability"]
        seconds, value = timed(partial(ours, path, hours))
        peers = {}
        if hours is None and start_up is not None and right:
            taken, answer = timed(partial(scram, path))
            peers["SCRAM"] = max(taken - start_up, 1e-4), answer
        if hours and arguments.storm_python:
            for reductions in ("off", "on"):
                peers[f"Storm, reductions {reductions}"] = storm(
                    arguments.storm_python, path, hours, reductions
                )
        line = f"{name:18} {seconds:7.3f} s {verdict(value, right):10}"
        for peer, (taken, answer) in peers.items():
            line += f" | {peer} {taken:7.3f} s {verdict(answer, right):10}"
            if answer is not None:
                totals.setdefault(peer, []).append((seconds, taken))
        print(line, flush=True)
    for peer, pairs in totals.items():
        mine, theirs = map(sum, zip(*pairs, strict=True))
        print(
            f"{peer}: {mine:.2f} s against {theirs:.2f} s on the {len(pairs)} it solved: {mine / theirs:.2f} times"
        )


if __name__ == "__main__":
    sys.exit(main())
