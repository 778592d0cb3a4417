"""The page of caveat codes, from their definitions: `python -m tasks.publish.caveat_reference > docs/caveats.md`."""

from importlib import import_module
from pkgutil import walk_packages

import tasks
from tasks.caveats import KINDS, CaveatKind

_OPENING = """\
# Caveats

A caveat is a reason to distrust a case's result. Those that may understate the risk come first wherever they are shown.
The view [`caveats`](views.md#caveats) has each one's code, and all the ids that it concerns:

```sql
SELECT case_id, code, unnest(subjects) AS id FROM caveats WHERE may_understate
```

Codes are stable, and sentences may change. Until its next run, a workspace of format 5 gives every warning the code
`unclassified`.
"""


def all_kinds() -> list[CaveatKind]:
    for module in walk_packages(tasks.__path__, "tasks."):
        import_module(module.name)
    return sorted(KINDS.values(), key=lambda kind: kind.code)


def reference() -> str:
    sections = [_OPENING]
    for heading, may_understate in (("The risk may be understated", True), ("Other caveats", False)):
        rows = [
            f"| `{kind.code}` | {kind.meaning} |"
            for kind in all_kinds()
            if kind.may_understate == may_understate
        ]
        sections.append("\n".join([f"## {heading}\n", "| Code | Meaning |", "| --- | --- |", *rows, ""]))
    return "\n".join(sections)


if __name__ == "__main__":
    print(reference(), end="")
