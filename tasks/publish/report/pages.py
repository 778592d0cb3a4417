"""Writing the report from the published copy. A chart or a page that fails costs only itself."""

import logging
from functools import cache
from hashlib import sha256
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from fleetrisk import __version__
from fleetrisk.risk import LEVELS
from fleetrisk.risk.metric import metric_named
from fleetrisk.risk.rising import FALSE_ALARMS
from schemas.errors import InputError
from schemas.settings import Settings
from tasks import wording
from tasks.publish.report import files, metrics, numbers
from tasks.publish.report.case_page import CasePage
from tasks.publish.report.history import add_histories
from tasks.workspace.budget import Budget, within
from tasks.workspace.paths import DEMO_DATE, Workspace
from warehouse import report as store
from warehouse.published import open_published
from warehouse.sql import Row

log = logging.getLogger("fleetrisk")

_HERE = Path(__file__).parent


def write_report(workspace: Workspace) -> None:
    (workspace.report / "cases").mkdir(parents=True, exist_ok=True)
    with open_published(workspace.published) as connection:
        cases, overview = store.case_records(connection), store.overview(connection)
        add_histories(connection, cases)
    illustrative_before = DEMO_DATE if workspace.demo_mark.exists() else None
    budget = _budget(workspace)
    pages = {workspace.report / "cases" / files.page_name(case["case_id"]): case for case in cases}
    for page, case in pages.items():
        _write_case(page, case | {"illustrative_before": illustrative_before}, budget)
    index = _render("index.html", digest="", name=workspace.root.name, cases=cases, **overview)
    files.replace(workspace.report / "index.html", index)
    for page in (workspace.report / "cases").glob("*.html"):
        if page not in pages and files.digest_of(page) is not None:
            page.unlink()


def _budget(workspace: Workspace) -> Budget:
    try:
        return Budget.of(workspace.settings())
    except InputError:
        return Budget.of(Settings())


def _write_case(path: Path, case: Row, budget: Budget) -> None:
    # A later run that changed nothing leaves the page, which goes on naming the run that gave these results.
    shown = {name: rows for name, rows in case.items() if name != "run"}
    digest = sha256(repr((_design(), shown)).encode()).hexdigest()
    if files.digest_of(path) == digest:
        return
    try:
        page = within(budget, lambda: CasePage(case))
        text = within(budget, lambda: _render("case.html", digest=digest, case=case, page=page))
        text = text if page.is_whole else text.replace(digest, "", 1)
    except Exception as error:
        log.warning("The page of %s could not be drawn (%r).", case["case_id"], error)
        text = _render("failed.html", digest="", case=case)
    files.replace(path, text)


@cache
def _design() -> str:
    """Changes with the release and the templates, so that pages are then drawn again."""
    texts = b"".join(path.read_bytes() for path in sorted((_HERE / "templates").iterdir()))
    return __version__ + sha256(texts).hexdigest()


def _render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    helpers = (
        *(numbers.number, numbers.beside, numbers.span, numbers.chance, numbers.relative_change),
        *(metrics.name_of, metrics.unit_of, metrics.value_of, metrics.verdict, metrics.leading_figure),
        *(wording.counted, wording.some_of, files.page_name, metric_named),
    )
    environment.globals |= {helper.__name__: helper for helper in helpers}
    environment.globals |= {"version": __version__, "levels": LEVELS, "false_alarms": FALSE_ALARMS}
    return environment
