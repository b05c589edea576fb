"""Time a season sweep with shell-and-tube geometry against importing statsmodels.

The target is for the sweep: reading the case, sizing it at every 0.1 K outdoors, and rating the
unit found. The whole command is timed too, with Python's start and every import. Each figure is
the least processor time of several fresh processes, taken in turn.
"""

import argparse
import resource
import subprocess
import sys

from hxlab.data import example_folder

CASE = str(example_folder("sizing") / "season.toml")

TIMED = """
import sys, time
{before}
start = time.process_time()
{timed}
print(time.process_time() - start)
"""
IMPORT = TIMED.format(before="", timed="import statsmodels.api")
SWEEP = TIMED.format(before="from hxlab.sizing import size_case", timed="size_case(sys.argv[1])")
COMMAND = "import sys; from hxlab.cli import main; sys.exit(main(['size', sys.argv[1]]))"


def run(program: str) -> tuple[str, float]:
    """Return what a fresh Python prints, and the processor time of its whole life, s."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(
        [sys.executable, "-c", program, CASE], capture_output=True, text=True, check=True
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return done.stdout, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def measure() -> tuple[float, float, float, float]:
    imported, import_process = run(IMPORT)
    return float(imported), float(run(SWEEP)[0]), import_process, run(COMMAND)[1]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=7, help="processes of each kind")
    rounds = [measure() for _ in range(parser.parse_args().repeats)]
    imported, sweep, import_process, command = map(min, zip(*rounds, strict=True))
    holds = sweep <= imported
    print(f"import statsmodels.api       {imported:.2f} s")
    print(f"first sweep in a process     {sweep:.2f} s, ratio {sweep / imported:.2f}")
    print(f"a process that imports it    {import_process:.2f} s")
    print(f"hxlab size, start to finish  {command:.2f} s, ratio {command / import_process:.2f}")
    print(f"target, a sweep no slower than the import: {'holds' if holds else 'MISSED'}")
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main())
