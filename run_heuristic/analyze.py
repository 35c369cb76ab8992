"""The `analyze` command."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from run_heuristic import options as shared
from run_heuristic.source import Source

if TYPE_CHECKING:
    from vshape import Instance

_LONGEST_JSON_INTEGER = 4000  # Digits. Python's json module refuses more than 4,300.
_SETS = {"v1": "|V_I|", "vd": "|V_D|", "v2": "|V_II|"}
_THEOREMS = {
    "Theorem 3": "{d:.6g} < m < {g:.6g}, so m is {first} to {last}",
    "Equation (27)": "|V_D| ≈ {equation_27}",
    "Theorem 4": "{theorem_4_lower} ≤ |V_D| < {theorem_4_upper}, up to a factor 1 + O(1/n)",
    "Theorem 5": "|V_II| ≤ {theorem_5_upper}; what it takes off V_I is only an order of magnitude",
}
_CONDITIONS = {
    "largest_first": "largest rate first (Property 1)",
    "first_condition": "V-shaped (first condition)",
    "second_condition": "second condition",
}
_TIES = "The paper assumes distinct, positive rates. Jobs with equal rates count as different."


@shared.with_groups
def analyze(source: Source, file: shared.File, json: shared.Json = False) -> None:
    """Apply the paper's conditions and counts to an instance."""
    from gmpy2 import mpz

    from run_heuristic import display

    jobs = source.read(file)
    jobs.instance.require_unit("analyze")
    found = _analysis(jobs.instance)
    found["notes"] = [*jobs.notes, *found["notes"]]
    if json:
        for key in ("v1", "vd"):
            if found[key] and found[key] >= 10**_LONGEST_JSON_INTEGER:
                found[key] = str(mpz(found[key]))
        display.print_json(**found, warnings=jobs.warnings)
    else:
        display.print_notes(found["notes"])
        display.print_facts(_facts(found))
        display.print_warnings(jobs.warnings)


def _facts(found: dict[str, Any]) -> Iterator[tuple[str, str]]:
    from gmpy2 import mpfr

    from vshape import decimal_string

    yield "Jobs", f"{found['jobs']:,}"
    for key, label in _SETS.items():
        if (size := found[key]) is None:
            yield label, "not counted"
        else:
            share = f" ({100 * size / found['v1']:.4g}% of V_I)" * (key != "v1")
            yield label, (f"{size:,}" if size < 10**24 else f"about {decimal_string(size, 6)}") + share
    if estimates := found["estimates"]:
        figures = {key: decimal_string(mpfr(text), 6) for key, text in estimates.items()}
        for name, text in _THEOREMS.items():
            yield name, text.format(**figures, **found["minimum_range"])
    given = found["given_order"]
    verdicts = [f"{condition}: {'yes' if given[key] else 'no'}" for key, condition in _CONDITIONS.items()]
    yield "File's order", "\n".join(verdicts + [f"  {text}" for text in given["violations"]])


def _analysis(instance: "Instance") -> dict[str, Any]:
    """Counts and ranges that are out of reach, or undefined, are None, and `notes` says why."""
    from vshape import InputError, Schedule, decimal_string, theory

    given = Schedule(instance)
    violations = theory.theorem_2_violations(given)
    found: dict[str, Any] = {
        "jobs": len(instance),
        "v1": theory.count_v1(instance),
        **dict.fromkeys(("vd", "v2", "minimum_range", "estimates")),
        "given_order": {
            "largest_first": theory.starts_with_largest(given),
            "first_condition": theory.is_v_shaped(given),
            "second_condition": not violations,
            "violations": list(map(str, violations)),
        },
        "notes": [],
    }
    if len(set(instance.rates)) < len(instance) or not all(instance.rates):
        found["notes"].append(_TIES)
    try:
        allowed = theory.minimum_range(instance)
        first, last = allowed.positions[0], allowed.positions[-1]
        found["minimum_range"] = {"d": allowed.d, "g": allowed.g, "first": first, "last": last}
        estimates = asdict(theory.estimates(instance))
        found["estimates"] = {name: decimal_string(value, 15) for name, value in estimates.items()}
        found["vd"] = theory.count_vd(instance)
        found["v2"] = theory.count_v2(instance)
    except InputError as reason:
        found["notes"].append(f"Out of reach: {reason}.")
    return found
