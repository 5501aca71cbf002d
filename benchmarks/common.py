"""What the benchmarks share: options, fresh processes and Markdown rows."""

import argparse
import multiprocessing
import os
import resource
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor


def run_parts(description, *parts):
    """Run the functions named on the command line, or all. Each takes `quick`."""
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", help=f"any of: {', '.join(by_name)}")
    parser.add_argument("--quick", action="store_true", help="tiny instances, to see that the script runs")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(by_name):
        parser.error(f"unknown part {min(unknown)}; use {', '.join(by_name)}")
    for name in options.parts or by_name:
        print(f"\n{by_name[name].__doc__}\n")
        by_name[name](options.quick)


def header(*names):
    row(*names)
    row(*["---"] * len(names))


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def afresh(job, *arguments, cached_extremes=False):
    """What a job returns in a new process that knows no extremes, and that process's peak memory in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, job, arguments, cached_extremes).result()


def _measured(job, arguments, cached_extremes):
    with tempfile.TemporaryDirectory() as cache:
        if not cached_extremes:
            os.environ["MOFUZZY_CACHE"] = cache
        outcome = job(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return outcome, peak / (1e6 if sys.platform == "darwin" else 1e3)
