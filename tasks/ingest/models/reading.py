"""Tells a model's format, and reads it."""

import re
from dataclasses import replace
from pathlib import PurePath

from schemas.errors import InputError, Place, nearest
from tasks.ingest.models.doubts import doubts
from tasks.ingest.models.galileo import read_galileo
from tasks.ingest.models.model import SystemModel, refusing
from tasks.ingest.models.open_psa import read_open_psa
from tasks.ingest.models.own_toml import read_toml


def parse_model(text: str, file: str, top: str | None = None) -> SystemModel:
    """`file` names it in messages. `top` takes another gate than the file's own as the top event."""
    if not text.strip():
        raise InputError(f"{file} is empty. Put a model in it.", Place(file))
    suffix = PurePath(file).suffix.lower()
    if suffix == ".xml" or text.lstrip().startswith("<"):
        model = read_open_psa(text, file, top)
    elif suffix == ".dft" or (suffix != ".toml" and re.search(r"(?im)^[ \t]*toplevel\b", text)):
        model = read_galileo(text, file)
    else:
        model = read_toml(text, file)
    model = replace(model, caveats=[*model.caveats, *doubts(model, has_own_top=top is None)])
    if top is None:
        return model
    if top not in model.places:
        raise InputError.at(Place(file), f'no gate is named "{top}". Use {nearest(top, model.places)}.')
    with refusing(file, model.places):
        if top == model.tree.top:
            return model
        # The effects and outcomes follow the file's own top event.
        return replace(model, tree=replace(model.tree, top=top), effects=(), bow_tie=None)
