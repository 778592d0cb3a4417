"""Runs `fleetrisk ARGUMENTS`, and kills itself on reaching a function: killed_run.py MODULE NAME ARGUMENTS."""

import os
import signal
import sys
from importlib import import_module

from cli.main import main
from flows.hosting.environment import prepare_prefect
from tasks.workspace.paths import Workspace

if __name__ == "__main__":
    module, name = sys.argv.pop(1), sys.argv.pop(1)
    prepare_prefect(Workspace.at("."))
    patched = import_module(module)
    assert hasattr(patched, name)
    # Cases are assessed in a fork, whose own death the run would survive.
    run = os.getpid()
    setattr(patched, name, lambda *_, **__: [os.kill(pid, signal.SIGKILL) for pid in (run, os.getpid())])
    main()
