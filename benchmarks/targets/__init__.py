"""The project's speed and quality targets, measured: `python -m benchmarks.targets`."""

from collections.abc import Sequence


def markdown(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"
