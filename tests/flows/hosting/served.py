"""A running `fleetrisk serve`, as its tests see it."""

from dataclasses import dataclass

import httpx

from tests.pumps import CASE, report
from tests.receiver import Receiver
from tests.service import PATIENCE_SECONDS, Process
from tests.support import Space


@dataclass
class Served:
    space: Space
    process: Process
    receiver: Receiver
    port: int
    login: tuple[str, str] | None = None

    def api(self, path, body=None, method="POST"):
        url = f"http://127.0.0.1:{self.port}/api/{path}"
        response = httpx.request(
            method, url, json=body or {}, auth=self.login, timeout=PATIENCE_SECONDS, trust_env=False
        ).raise_for_status()
        return response.json() if response.content else None

    def ask_for_run(self, **parameters):
        deployment = self.api("deployments/name/fleetrisk/inbox", method="GET")
        return self.api(f"deployments/{deployment['id']}/create_flow_run", {"parameters": parameters})

    def until_row(self, query, *parameters):
        published = self.space.root / "warehouse.duckdb"
        return self.process.until(lambda: published.exists() and self.space.sql(query, *parameters), 0.5)[0]

    def until_run_of(self, file):
        query = "FROM runs WHERE status <> 'running' AND run_id IN (SELECT run_id FROM store.loads WHERE file = ?)"
        return self.until_row(query, file)

    def until_flow_run(self, run_id):
        criteria = {"name": {"like_": f"Run {run_id} ("}, "state": {"type": {"any_": ["COMPLETED"]}}}
        return self.process.until(lambda: self.api("flow_runs/filter", {"flow_runs": criteria}), 0.5)[0]

    def add_case(self, case_id, ata):
        self.space.case(case_id, CASE.replace("2822", ata))
        report(self.space, f"{case_id}-1.csv", [1], ata)
        self.until_row("FROM fits WHERE case_id = ? AND failures = 1", case_id)
