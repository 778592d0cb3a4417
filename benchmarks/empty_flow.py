"""A Prefect flow that does nothing, started with no server and with a workspace's Prefect settings."""

import sys

from flows.hosting.environment import prepare_prefect
from tasks.workspace.paths import Workspace

if __name__ == "__main__":
    prepare_prefect(Workspace.at(sys.argv[1]))
    from prefect import flow

    @flow
    def empty() -> None:
        pass

    empty()
