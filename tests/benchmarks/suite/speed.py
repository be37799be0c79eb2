"""Measures Refugia's speed and error beside other solvers, as tables for docs/performance.md."""
from collections.abc import Callable
from functools import partial

from .bench import Bench, open_bench, parser_for
from .comparison import compare
from .everyday import adaptive, everyday, search
from .kinds import kinds
from .peak import against_peak
from .scaling import latency, scaling
from .tracing import tracing
from .workloads import WORKLOADS

PARTS: dict[str, Callable[[Bench], None]] = {
    **{work.name: partial(compare, work=work) for work in WORKLOADS},
    "peak": against_peak,
    "everyday": everyday,
    "adaptive": adaptive,
    "search": search,
    "kinds": kinds,
    "scaling": scaling,
    "latency": latency,
    "trace": tracing,
}


def main() -> None:
    arguments = parser_for(__doc__, list(PARTS)).parse_args()
    with open_bench(arguments) as bench:
        for name in arguments.only or PARTS:
            PARTS[name](bench)
