"""The command line."""

import argparse
import io
import os
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, NoReturn

from models.errors import InputError, UserError
from service.commands import fit, lessons, plan, read, scenario, serve, worker

if TYPE_CHECKING:
    from flask import Flask


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{self.prog}: {message}; see --help.")


def run(application: Callable[[], "Flask"], words: list[str] | None = None) -> int:
    """Returns the exit status. `application` builds the web app, for the commands that need it."""
    parser: argparse.ArgumentParser = _Parser(
        prog="fracepi",
        description="Explore epidemic models with memory. With no command, serve the dashboard.",
    )
    serve.register(parser, application)
    commands = parser.add_subparsers(title="commands")
    scenario.register(commands)
    read.register(commands)
    fit.register(commands)
    plan.register(commands)
    lessons.register(commands)
    worker.register(commands, application)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # Windows would write a file in its code page
    try:
        arguments = parser.parse_args(words)
        arguments.run(arguments)
        sys.stdout.flush()
    except UserError as error:
        print(error.message, file=sys.stderr)
        return 2
    except BrokenPipeError:
        # The reader, such as `head`, has had enough; Python must not flush to it again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
