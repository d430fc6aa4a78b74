"""Running Python, and the command line, in a process of their own."""

import subprocess
import sys
import time


def python(code, **options):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def command(*arguments):
    return [sys.executable, "-m", "ycs_fast", *map(str, arguments)]


def wait_until(condition, patience=120):
    deadline = time.monotonic() + patience
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
