"""Reading system models: our TOML, Open-PSA XML and Galileo."""

from tasks.models.model import SystemModel, refusing
from tasks.models.reading import parse_model, read_model_text

__all__ = ["SystemModel", "parse_model", "read_model_text", "refusing"]
