"""Every command's arguments. Search parameters and reading options come from their one definition."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any, NoReturn

from ldabcd.cli import terminal
from ldabcd.data.read_options import FORMATS, OPTION_HELP, ReadOptions
from ldabcd.parameters import PARAMETERS, Parameter

# As in the dashboard, so that one command gives one answer. In Python, None draws a new seed.
_OWN_DEFAULTS = {"random_state": 0}

_OVERVIEW = """\
Find the groups in a table, and the columns that make each one a group.

commands:
  ldabcd [FILE]             open the dashboard, on a table or a saved run if given
  ldabcd run FILE           search a table and print its clusters
  ldabcd show RUN           print or export a saved run
  ldabcd assign RUN FILE    put a new file's rows into a saved run's clusters
  ldabcd drift RUN FILE     say what moved between a saved run's table and a later one
  ldabcd sql RUN            print a saved run's clusters as one SQL expression
  ldabcd experiments        rerun the experiments of the LD-ABCD paper

Each command has its own --help. To try it out: ldabcd run penguins"""
_RUN = """\
Search a table and print its clusters. Ctrl-C stops the search and keeps what was found.

examples:
  ldabcd run penguins
  ldabcd run customers.csv --ignore postcode --out results --save customers.ldabcd
  ldabcd run survey.xlsx --sheet 2024 --features age income "weekly hours" --json"""
_RUN_HELP = "a saved run, as written by ldabcd run --save or by the dashboard"


class _Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str, usage: str) -> None:
        super().__init__(
            prog=f"ldabcd {command}".strip(),
            usage=f"%(prog)s {usage}",
            description=description,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # an accepted abbreviation would break when a later flag shares it
        )

    def error(self, message: str) -> NoReturn:
        self.print_usage(sys.stderr)
        terminal.tell(f"{self.prog}: error: {message}. See {self.prog} --help.")
        raise SystemExit(terminal.BAD_USAGE)


class _Version(argparse.Action):
    def __call__(self, *_: Any, **__: Any) -> NoReturn:
        from importlib.metadata import version

        print(f"ldabcd {version('ldabcd')}")
        raise SystemExit(terminal.DONE)


def parse(argv: Sequence[str]) -> tuple[str, argparse.Namespace]:
    """The name of the module in this package that does the work, and its arguments."""
    if argv and argv[0] in COMMANDS:
        arguments = (parser := COMMANDS[argv[0]]()).parse_args(argv[1:])
        if getattr(arguments, "no_rows", False) and arguments.save is None:
            parser.error("--no-rows is about the saved run, so it needs --save")
        return argv[0], arguments
    parser = _dashboard_parser()
    arguments, unknown = parser.parse_known_args(argv)
    if unknown:
        parser.error(f"unrecognized arguments: {' '.join(unknown)} (commands: {', '.join(COMMANDS)})")
    return "dashboard", arguments


def _dashboard_parser() -> _Parser:
    usage = "[FILE] [--port PORT] [--host HOST] [--no-browser]\n       ldabcd COMMAND ..."
    parser = _Parser("", _OVERVIEW, usage)
    parser.add_argument("file", nargs="?", metavar="FILE", help="a table or a saved run to start with")
    parser.add_argument("--port", type=int, help="the port to listen on (default: the first free from 8501)")
    parser.add_argument(
        "--host", default="127.0.0.1", help="the address to listen on (default: 127.0.0.1, this machine only)"
    )
    parser.add_argument("--no-browser", action="store_true", help="print the address, but open no browser")
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version and exit")
    return parser


def _run_parser() -> _Parser:
    parser = _Parser("run", _RUN, "FILE [options]")
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a table's file, a folder of Parquet or CSV files, - for standard input, or a sample such as "
        "penguins",
    )
    _add_output(parser)
    roles = parser.add_argument_group("columns", "Each column's role is suggested; these overrule that.")
    names: dict[str, Any] = {"nargs": "+", "action": "extend", "default": [], "metavar": "NAME"}
    roles.add_argument("--features", **names, help="Search on these columns and no others.")
    roles.add_argument("--ignore", **names, help="Leave these columns out of the search.")
    roles.add_argument("--label", metavar="NAME", help="Known classes to compare with; never searched.")
    roles.add_argument("--identifier", metavar="NAME", help="The column that names each row.")
    roles.add_argument("--outcome", **names, help="Compare these, such as churn, by cluster; never searched.")
    roles.add_argument("--weight", metavar="NAME", help="How many of the population each row stands for.")
    roles.add_argument(
        "--column-type",
        action="append",
        default=[],
        metavar="NAME=TYPE",
        help="How to compare a column: number, category, its values in order (size=low,medium,high), or for "
        "dates day-first, month-first or year-first. Also cycle:24, missing:98,99 and blank:0, and for an "
        "identifier person or rows. Repeat the flag for more columns.",
    )
    roles.add_argument(
        "--one-row-per", metavar="NAME", help="First sum the rows up by this column, such as a customer."
    )
    search = parser.add_argument_group("search")
    for parameter in PARAMETERS.values():
        _add_parameter(search, parameter)
    search.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="Search, and read a table that is in parts, on this Dask scheduler (tcp://HOST:PORT).",
    )
    _add_reading(parser)
    return parser


def _show_parser() -> _Parser:
    parser = _Parser("show", "Print a saved run's clusters, and export them.", "RUN [options]")
    parser.add_argument("run", metavar="RUN", help=_RUN_HELP)
    _add_output(parser)
    return parser


def _assign_parser() -> _Parser:
    description = "Add a saved run's clusters to the rows of a new file. Columns are matched by name."
    parser = _new_rows_parser("assign", description)
    parser.add_argument(
        "--out", metavar="FILE", help="a .csv, .xlsx or .parquet file to write (default: print CSV)"
    )
    parser.add_argument("--json", action="store_true", help="print each row's clusters as JSON")
    return parser


def _drift_parser() -> _Parser:
    description = (
        "Compare a later table with a saved run's: the clusters' shares, the columns, and single rows."
    )
    parser = _new_rows_parser("drift", description)
    parser.add_argument(
        "--identifier", metavar="NAME", help="the column by which to follow rows (default: the run's)"
    )
    parser.add_argument("--json", action="store_true", help="print the results as JSON")
    return parser


def _new_rows_parser(command: str, description: str) -> _Parser:
    parser = _Parser(command, description, "RUN FILE [options]")
    parser.add_argument("run", metavar="RUN", help=_RUN_HELP)
    parser.add_argument(
        "file", metavar="FILE", help="the new rows: a file, a folder, or - for standard input"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="read a table that is in parts on this Dask scheduler"
    )
    _add_reading(parser)
    return parser


def _sql_parser() -> _Parser:
    parser = _Parser("sql", "Print one SQL expression that gives each row's label.", "RUN [options]")
    parser.add_argument("run", metavar="RUN", help=_RUN_HELP)
    parser.add_argument("--dialect", default="sqlite", help="sqlite (the default), duckdb or postgresql")
    return parser


def _experiments_parser() -> _Parser:
    description = "Rerun the experiments of the LD-ABCD paper, and print our figures beside the paper's."
    parser = _Parser("experiments", description, "[NAME ...] [options]")
    parser.add_argument("names", nargs="*", metavar="NAME", help="which experiments to run (default: all)")
    parser.add_argument("--list", action="store_true", help="list the experiments and exit")
    parser.add_argument("--seeds", type=int, metavar="N", help="how many seeds to run (default: 10)")
    parser.add_argument(
        "--data", metavar="DIR", help="a folder with your own copies of the Breast Cancer and E-Coli tables"
    )
    parser.add_argument("--json", action="store_true", help="print the results as JSON")
    _add_parameter(parser, PARAMETERS["n_jobs"])
    return parser


COMMANDS: dict[str, Callable[[], _Parser]] = {
    "run": _run_parser,
    "show": _show_parser,
    "assign": _assign_parser,
    "drift": _drift_parser,
    "sql": _sql_parser,
    "experiments": _experiments_parser,
}


def _add_output(parser: _Parser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument("--out", metavar="DIR", help="Write CSV files, a workbook and an HTML report here.")
    group.add_argument("--json", action="store_true", help="Print the results as JSON.")
    group.add_argument("--weak", action="store_true", help="Also print the candidates that fell short.")
    group.add_argument("--examples", action="store_true", help="Also print typical and doubtful rows.")
    group.add_argument("--save", metavar="RUN", help="Save the run in this file, such as shop.ldabcd.")
    group.add_argument("--no-rows", action="store_true", help="Leave the table's rows out of the saved run.")


def _add_parameter(group: Any, parameter: Parameter) -> None:
    default = _OWN_DEFAULTS.get(parameter.name, parameter.default)
    text = parameter.full_help.replace("%", "%%")
    if parameter.kind is bool:
        group.add_argument(flag(parameter.name), action="store_true", help=text)
        return

    def value(given: str) -> Any:
        return given if given in parameter.words else parameter.kind(given)

    value.__name__ = parameter.kind.__name__  # argparse says "invalid int value" by it
    group.add_argument(
        flag(parameter.name),
        type=value,
        default=default,
        choices=parameter.choices or None,
        metavar=None if parameter.choices else "N" if parameter.kind is int else "X",
        help=text if default is None else f"{text} Default: {default}.",
    )


def _add_reading(parser: _Parser) -> None:
    group = parser.add_argument_group("reading", "Each of these is detected unless you give it.")
    for option in fields(ReadOptions):
        kind = str(option.type)
        how: dict[str, Any] = {"metavar": "TEXT"}
        if option.name == "format":
            how = {"choices": FORMATS}
        elif kind.startswith("bool"):
            how = {"action": argparse.BooleanOptionalAction}
        elif kind.startswith("int"):
            how = {"type": int, "metavar": "N"}
        elif "[str" in kind:
            how |= {"nargs": "*", "action": "extend"}
        group.add_argument(flag(option.name), help=OPTION_HELP[option.name].replace("%", "%%"), **how)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")
