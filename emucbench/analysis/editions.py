"""Name the edition of the best known results that gaps are measured against."""

from collections.abc import Iterator, Mapping

from emucbench.analysis.references import Reference
from emucbench.formats.wording import listing

Known = Mapping[str, Reference]
"""By the label of the instance."""


def edition(known: Known) -> int | None:
    """The one edition that the records in use are from, apart from those that have none."""
    numbers = _numbers(known)
    return numbers[0] if len(numbers) == 1 else None


def label(known: Known) -> str:
    """For a title, a caption or a figure that may be copied alone. Empty without an edition."""
    if not (numbers := _numbers(known)):
        return ""
    name = f"edition{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"
    others = {
        "better runs": _beaten(known),
        "other references": [own for own in known.values() if _is_apart(own)],
    }
    return " and ".join([f"Best known results: {name}", *filter(others.get, others)])


def notes(known: Known) -> Iterator[str]:
    """Why the edition alone would not give these gaps again."""
    if beaten := _beaten(known):
        yield (
            f"On {listing(beaten)} a run beats the best known result and is the reference, so the "
            "edition alone does not reproduce these gaps."
        )
    own = [name for name, r in known.items() if r.edition is None and r.record is not None]
    if own:
        yield (
            f"The best known results for {listing(sorted(own))} are in no edition: they are a "
            "plugin's own, or have changed since the latest."
        )


def _numbers(known: Known) -> list[int]:
    return sorted({own.edition for own in known.values() if own.edition is not None})


def _beaten(known: Known) -> list[str]:
    return sorted(name for name, own in known.items() if own.beaten and own.edition is not None)


def _is_apart(own: Reference) -> bool:
    """Whether an instance has gaps, and to something that no edition holds."""
    return own.edition is None and not own.lone
