"""Runs a test in a network namespace of its own, so that nothing it sends can leave this computer."""

import functools
import inspect
import os
import subprocess
import sys

from helpers import ROOT, needs

UNSHARE = ["unshare", "--net"] + ([] if os.geteuid() == 0 else ["--map-root-user"])
SET_UP = "ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo"


def isolated(test):
    """Outside, the test starts pytest again on itself inside a new namespace, and makes none of its fixtures."""
    if os.environ.get("SEMG_ISOLATED"):
        return test

    @functools.wraps(test)
    def outside(request):
        probe = subprocess.run([*UNSHARE, "sh", "-c", SET_UP], capture_output=True, text=True, check=False)
        needs(probe.returncode == 0, f"no network namespace can be made: {probe.stderr}")
        inside = [sys.executable, "-m", "pytest", "--tb=short", "-p", "no:cacheprovider", request.node.nodeid]
        command = [*UNSHARE, "sh", "-c", f'{SET_UP} && exec "$@"', "sh", *inside]
        done = subprocess.run(
            command, cwd=ROOT, env={**os.environ, "SEMG_ISOLATED": "1"}, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr

    outside.__signature__ = inspect.signature(lambda request: None)
    return outside
