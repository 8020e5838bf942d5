"""Runs a command, and writes its status, CPU seconds, wall seconds and peak megabytes to a file.

python benchmarks/meter.py FILE COMMAND...

A process inherits its parent's peak memory, so the parent must be as small as this. It also adopts
the processes that the command does not wait for, as Phonetisaurus's decoder, to count them too.
"""

import contextlib
import ctypes
import json
import os
import resource
import sys
import time
from pathlib import Path

PR_SET_CHILD_SUBREAPER = 36  # Linux

ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
began = time.monotonic()
_, status = os.waitpid(os.posix_spawn(sys.argv[2], sys.argv[2:], os.environ), 0)
with contextlib.suppress(ChildProcessError):
    while True:
        os.wait()
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
costs = usage.ru_utime + usage.ru_stime, time.monotonic() - began, usage.ru_maxrss // 1024
Path(sys.argv[1]).write_text(json.dumps([os.waitstatus_to_exitcode(status), *costs]))
