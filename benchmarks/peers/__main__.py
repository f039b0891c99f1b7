"""The seconds that each tool needs to come within 1 m of its own converged answer. Cases may be named."""

import json
import subprocess
import sys
from collections.abc import Sequence
from typing import Any

from benchmarks._measure import ROOT, report
from benchmarks.peers.cases import reference_cases

PEERS = ("satkit", "Orekit", "heyoka", "brahe")
TIMES_FASTER = {"geo": 30, "geo-radiation": 50, "gto": 12, "leo": 5}
Findings = dict[str, dict[str, Any]]


def findings_of(tool: str, cases: Sequence[str]) -> Findings:
    """By case. Whatever stops the tool is reported, for the cases that it did not reach."""
    command = [sys.executable, "-m", "benchmarks.peers.trial", tool, *cases]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    rows = [json.loads(line) for line in done.stdout.splitlines() if line.startswith('{"case"')]
    reason = (done.stderr.strip().splitlines() or [f"exit status {done.returncode}"])[-1]
    return {case: {"note": f"could not run: {reason}"} for case in cases} | {row["case"]: row for row in rows}


def show(tool: str, findings: Findings) -> None:
    print(tool, next((row["version"] for row in findings.values() if "version" in row), ""))
    for case, row in findings.items():
        text = row.get("note") or (
            f"{row['seconds']:7.4f} s  {row['setting']:<42} {row['miss_m']:.2f} m from converged, "
            f"which is {row['from_reference_m']:.2f} m from the reference"
        )
        print(f"  {case:<14} {text}", flush=True)


def compare(case: str, findings: dict[str, Findings]) -> None:
    seconds = {tool: own[case]["seconds"] for tool, own in findings.items() if "seconds" in own[case]}
    ours = seconds.pop("deadband", None)
    if not (ours and seconds):
        print(f"{case}: nothing to compare")
        return
    fastest = min(seconds, key=seconds.__getitem__)
    absent = [tool for tool in PEERS if findings[tool][case].get("note", "").startswith("could not run")]
    label = f"{case}: times faster than {fastest}" + (f" (without {', '.join(absent)})" if absent else "")
    report(label, seconds[fastest] / ours, least=TIMES_FASTER.get(case))
    if case == "geo" and "satkit" in seconds:
        report("geo: share of satkit's time", ours / seconds["satkit"], most=0.2)


def main(*cases: str) -> None:
    known = reference_cases()
    if not set(cases) <= set(known):
        sys.exit(f"The cases are {', '.join(known)}.")
    cases, findings = cases or tuple(known), {}
    for tool in ("deadband", *PEERS):
        findings[tool] = findings_of(tool, cases)
        show(tool, findings[tool])
    for case in cases:
        compare(case, findings)


if __name__ == "__main__":
    main(*sys.argv[1:])
