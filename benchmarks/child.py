"""Run the command as a whole process, and measure it."""

import json
import os
import subprocess
import sys
import tempfile
import time

RSS_UNIT = 1 if sys.platform == "darwin" else 1024


def run_command(*arguments):
    """The JSON result, the wall-clock seconds and the peak memory in GB."""
    command = [sys.executable, "-m", "inoculate", *map(str, arguments), "--json"]
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        began = time.perf_counter()
        child = subprocess.Popen(command, stdout=output, stderr=errors)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - began
        output.seek(0)
        errors.seek(0)
        if status:
            sys.exit(errors.read().decode())
        return json.load(output), seconds, usage.ru_maxrss * RSS_UNIT / 1e9
