"""`make bench`: every speed benchmark, one after another."""

import subprocess
import sys

for topic in ("speed", "growth", "waiting", "bayes", "daily", "reading"):
    print(f"## {topic}\n", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{topic}"], check=True)
