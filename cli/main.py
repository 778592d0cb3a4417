"""The entry point."""

import pkgutil
import sys
from importlib import import_module

import typer

from cli import commands
from cli.output import tell
from schemas.errors import InputError, UsageError

app = typer.Typer(
    help="Keep a fleet's airworthiness risk current from its service records.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.callback()
def _root() -> None:
    pass


for module in pkgutil.iter_modules(commands.__path__):
    app.command()(getattr(import_module(f"cli.commands.{module.name}"), module.name))


def main() -> None:
    try:
        app()
    except InputError as error:
        tell(f"error: {error}", "red")
        sys.exit(2 if isinstance(error, UsageError) else 1)
