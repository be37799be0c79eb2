"""The refugia-post command."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

import refugia
from refugia.dataset import try_in_child
from refugia.errors import InputError, Notice
from refugia.figures.catalogue import KINDS
from refugia.page.explorer import DEFAULT_CELLS
from refugia.selection import parse_at

_ABOUT = "Figures, reports and tables from the results of Refugia's delay equation sweeps."
_FAILED, _DIFFERENT, _BAD_INPUT, _INTERRUPTED = 1, 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    try:
        for name in ("result", "curves", "first", "second"):
            if path := getattr(options, name, None):
                try_in_child(Path(path))
        with warnings.catch_warnings():
            warnings.simplefilter("default", Notice)
            warnings.showwarning = _show_warning
            status: int = options.action(options)
        sys.stdout.flush()
        return status
    except InputError as error:
        print(f"refugia-post: {error}", file=sys.stderr)
        return _BAD_INPUT
    except BrokenPipeError:  # `| head` has seen enough; keep the flush at exit quiet too
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _DIFFERENT if options.action is _diff else 0
    except (OSError, RuntimeError) as error:
        print(f"refugia-post: {error}", file=sys.stderr)
        return _BAD_INPUT if options.action is _diff else _FAILED
    except KeyboardInterrupt:
        return _INTERRUPTED


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"refugia-post: notice: {message}", file=sys.stderr)


def _plot(options: argparse.Namespace) -> int:
    output = options.output or _beside(options.result, options.kind, ".png")
    refugia.plot(
        options.result, output, kind=options.kind, variables=options.variables,
        x=options.x, y=options.y, at=parse_at(options.at), claims=options.claims,
        log=options.log, title=options.title, size=options.size, dpi=options.dpi,
        curves=options.curves,
    )
    print(output)
    return 0


def _report(options: argparse.Namespace) -> int:
    output = options.output or _beside(options.result, None, ".html")
    refugia.report(options.result, output, cells=options.cells)
    print(output)
    return 0


def _table(options: argparse.Namespace) -> int:
    refugia.table(
        options.result, sys.stdout if options.output in (None, "-") else options.output,
        variables=options.variables, along=options.along, at=parse_at(options.at),
        fill_out=options.fill_out, level=options.level, interpolate=options.interpolate,
        reported=options.reported,
    )
    return 0


def _diff(options: argparse.Namespace) -> int:
    found = refugia.diff(options.first, options.second, rtol=options.rtol, atol=options.atol)
    if not found.same:
        print("The results differ.")
    elif options.rtol or options.atol:
        print("The results agree within the tolerance.")
    else:
        print("The results are identical.")
    for difference in found.differences:
        print(f"  {difference.variable}: {difference.description}")
    if found.notes:
        print("They were made differently:", *found.notes, sep="\n  ")
    return 0 if found.same else _DIFFERENT


def _beside(result: str, kind: str | None, suffix: str) -> Path:
    path = Path(result)
    return path.parent / (path.stem + (f"-{kind}" if kind else "") + suffix)


def _size(text: str) -> tuple[float, float]:
    try:
        width, height = map(float, text.lower().split("x"))
    except ValueError:
        raise argparse.ArgumentTypeError("expected WIDTHxHEIGHT in inches, as in 6x4") from None
    return width, height


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="refugia-post", description=_ABOUT)
    parser.add_argument("--version", action="version", version=f"%(prog)s {refugia.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, action, add_options, about in (
        ("plot", _plot, _plot_options, "draw a figure"),
        ("report", _report, _report_options, "write a self-contained web page of the findings"),
        ("table", _table, _table_options, "write tidy CSV"),
        ("diff", _diff, _diff_options, "compare two results; exit 0 if identical, 1 if not"),
    ):
        command = commands.add_parser(
            name, help=about, description=about, allow_abbrev=False,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        command.set_defaults(action=action)
        add_options(command)
    return parser


def _result_options(command: argparse.ArgumentParser, output: str) -> None:
    command.add_argument("result", metavar="RESULT", help="a file from refugia run, solve or trace")
    command.add_argument("-o", "--output", metavar="FILE", help=output)


def _selection_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("--variables", default="", metavar="A,B",
                         help="only these variables or states")
    command.add_argument(
        "--at", action="append", default=[], metavar="NAME=VALUE",
        help="fix a swept parameter, or narrow it with NAME=LOW:HIGH; separate several by commas",
    )


def _plot_options(command: argparse.ArgumentParser) -> None:
    _result_options(command, "a .png, .svg, .pdf or .eps file (default: a PNG beside the result)")
    command.add_argument("curves", nargs="?", metavar="CURVES",
                         help="a file from refugia trace in two parameters, to lay over a map")
    command.add_argument("--kind", help="one of the kinds below (default: the first that suits)")
    _selection_options(command)
    command.add_argument("-x", metavar="NAME", help="the parameter, or state, along the bottom")
    command.add_argument("-y", metavar="NAME", help="the parameter, or state, up the side")
    command.add_argument("--claims", metavar="A,B", help="the claims to draw, or none")
    command.add_argument("--log", action="store_true", help="show values on a logarithmic scale")
    command.add_argument("--title", help="in place of the study's; an empty one leaves it out")
    command.add_argument("--size", type=_size, metavar="WxH", help="in inches")
    command.add_argument("--dpi", type=int, default=300, help="(default: %(default)s)")
    command.epilog = "\n".join(
        ["kinds:", *(f"  {name:<13}{kind.about}" for name, kind in KINDS.items())]
    )


def _report_options(command: argparse.ArgumentParser) -> None:
    _result_options(command, "(default: RESULT with the ending .html)")
    command.add_argument(
        "--cells", type=int, default=DEFAULT_CELLS, metavar="N",
        help="the most cells that the interactive map holds (default: %(default)s)",
    )


def _table_options(command: argparse.ArgumentParser) -> None:
    _result_options(command, "(default: standard output)")
    _selection_options(command)
    command.add_argument(
        "--along", metavar="DIMENSION",
        help="a row for each member, attractor_index, community, exponent or maximum of each "
        "point; for each parameter, with its partial rank correlations; or for each special "
        "point or branch of a trace (special, branch)",
    )
    command.add_argument("--fill-out", action="store_true",
                         help="a row for each node of an adaptive map's finest grid")
    command.add_argument("--level", type=int, metavar="N",
                         help="fill out only to the grid after N halvings")
    command.add_argument("--interpolate", action="store_true",
                         help="fill out, and interpolate real numbers between computed points")
    command.add_argument("--reported", action="store_true",
                         help="only a search's counterexamples and closest approaches")


def _diff_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("first", metavar="A")
    command.add_argument("second", metavar="B")
    command.add_argument("--rtol", type=float, default=0, help="relative difference to allow")
    command.add_argument("--atol", type=float, default=0, help="absolute difference to allow")
