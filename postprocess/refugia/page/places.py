"""How the report names a point, and the history that breaks a claim there."""

from collections.abc import Sequence

from refugia.result import Claim, Result


def where(result: Result, point: Sequence[int]) -> str:
    values = result.parameters_at(point).items()
    return (" at " if values else "") + ", ".join(f"{name} = {value:.6g}" for name, value in values)


def witness(result: Result, claim: Claim, point: tuple[int, ...]) -> str:
    member = _member(result, claim, point)
    probe = member - result.member_count
    return f", probe {probe:.0f}" if probe >= 0 else f", member {member:.0f}" * (member >= 0)


def counterexample_command(
    result: Result, claim: Claim, point: tuple[int, ...], number: int
) -> str:
    is_probe = _member(result, claim, point) >= result.member_count
    return result.replay_command(point, f"{claim.name}-violated-{number}", is_probe)


def _member(result: Result, claim: Claim, point: tuple[int, ...]) -> float:
    return float(result[f"{claim.variable}_witness"][point].values)
