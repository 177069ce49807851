"""Times whole processes in turns, so that a busy moment hits every command alike. JSON in, JSON out."""

import json
import os
import statistics
import subprocess
import sys
import time
from typing import Any, Dict, Tuple


def run_once(case: Dict[str, Any]) -> Tuple[float, float]:
    start = time.perf_counter()
    process = subprocess.Popen(
        case["command"], cwd=case["cwd"], env=case["env"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    elapsed = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != case.get("code", 0):
        sys.exit(f"{case['name']} exited with code {process.returncode}, so its time would mean nothing")
    return elapsed * 1000, usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)


def main() -> None:
    plan = json.load(sys.stdin)
    cases = plan["cases"]
    rounds = [[run_once(case) for case in cases] for _ in range(plan["rounds"] + 1)][1:]
    results = [
        {"ms": statistics.median(ms for ms, _ in runs), "mb": max(mb for _, mb in runs)} for runs in zip(*rounds)
    ]
    json.dump(results, sys.stdout)


main()
