"""Runs every benchmark, or the topics named, each in a process of its own."""

import os
import pkgutil
import platform
import subprocess
import sys

from benchmarks._measure import ROOT

_FIRST = ("peers", "accuracy", "lifetime", "commands")


def main(*chosen: str) -> None:
    found = [module.name for module in pkgutil.iter_modules([str(ROOT / "benchmarks")])]
    topics = [*_FIRST, *(name for name in found if name not in _FIRST and not name.startswith("_"))]
    if not set(chosen) <= set(topics):
        sys.exit(f"usage: python -m benchmarks [TOPIC]...\nThe topics are {', '.join(topics)}.")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    environment, broken = os.environ | {"OPENBLAS_NUM_THREADS": "1"}, []
    for topic in chosen or topics:
        print(f"\n== {topic} (load average {os.getloadavg()[0]:.1f})", flush=True)
        if subprocess.run(
            [sys.executable, "-m", f"benchmarks.{topic}"], cwd=ROOT, env=environment
        ).returncode:
            broken.append(topic)
    if broken:
        sys.exit(f"These stopped with an error: {', '.join(broken)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
