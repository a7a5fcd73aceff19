"""Runs every benchmark, or those named, each in a process of its own."""

import pkgutil
import subprocess
import sys

import benchmarks

_NOT_BENCHMARKS = {"__main__", "bare_bids", "measure"}


def main() -> int:
    known = [m.name for m in pkgutil.iter_modules(benchmarks.__path__)]
    known = [name for name in known if name not in _NOT_BENCHMARKS]
    if unknown := set(sys.argv[1:]) - set(known):
        print(f"No benchmark {', '.join(unknown)}. There are: {', '.join(known)}.", file=sys.stderr)
        return 2
    missed = []
    for name in sys.argv[1:] or known:
        print(f"\n== {name}", flush=True)
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False).returncode:
            missed.append(name)
    print(f"\nNot met: {', '.join(missed)}." if missed else "\nEvery figure was met.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
