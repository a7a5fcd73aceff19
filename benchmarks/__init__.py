"""Speed and memory, as ratios within one run. Run one with `python -m benchmarks.<name>`."""

from cli.main import use_one_maths_thread

use_one_maths_thread()
