"""One workspace with every kind of case and of trouble, made once for the tests that only read it."""

from functools import cache

from tasks.starting import make_demo
from tests.support import Space


@cache
def demo_space(tmp_path_factory):
    """Call it with the fixture `prefect_server` in use."""
    space = Space(make_demo(tmp_path_factory.mktemp("demo") / "workspace").root)
    space.run("2025-01-31")
    space.case("broken", "title = ")
    space.drop(
        "more.csv",
        "report_id,unit_id,date,ata,condition,description",
        "X-1,FX-001,2025-06-01,3240,WORN,Brake worn past its limit",
        "X-2,FX-002,never,3240,WORN,",
    )
    space.run()
    return space
