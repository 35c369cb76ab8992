"""The `analyze` command."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from run_heuristic import options as shared
from run_heuristic.source import Source

if TYPE_CHECKING:
    from vshape import Instance

_LONGEST_JSON_INTEGER = 4000  # Digits. Python's json module refuses more than 4,300.


@shared.with_groups
def analyze(
    source: Source,
    file: shared.File,
    json: shared.Json = False,
) -> None:
    """Apply the paper's conditions and counts to an instance."""
    from gmpy2 import mpfr, mpz

    from run_heuristic import display
    from vshape import decimal_string

    jobs = source.read(file)
    jobs.instance.require_unit("analyze")
    found = _analysis(jobs.instance)
    found["notes"] = [*jobs.notes, *found["notes"]]
    if json:
        for key in ("v1", "vd"):
            if found[key] and found[key] >= 10**_LONGEST_JSON_INTEGER:
                found[key] = str(mpz(found[key]))
        display.print_json(**found, warnings=jobs.warnings)
        return

    def size(key: str) -> str:
        if found[key] is None:
            return "not counted"
        share = f" ({100 * found[key] / found['v1']:.4g}% of V_I)" * (key != "v1")
        return (
            f"{found[key]:,}" if found[key] < 10**24 else f"about {decimal_string(found[key], 6)}"
        ) + share

    facts = [
        ("Jobs", f"{found['jobs']:,}"),
        ("|V_I|", size("v1")),
        ("|V_D|", size("vd")),
        ("|V_II|", size("v2")),
    ]
    if (estimates := found["estimates"]) and (where := found["minimum_range"]):
        short = {key: decimal_string(mpfr(text), 6) for key, text in estimates.items()}
        facts += [
            (
                "Theorem 3",
                f"{where['d']:.6g} < m < {where['g']:.6g}, so m is {where['first']} to {where['last']}",
            ),
            ("Equation (27)", f"|V_D| ≈ {short['equation_27']}"),
            (
                "Theorem 4",
                f"{short['theorem_4_lower']} ≤ |V_D| < {short['theorem_4_upper']}, up to a factor 1 + O(1/n)",
            ),
            (
                "Theorem 5",
                f"|V_II| ≤ {short['theorem_5_upper']}; what it takes off V_I is only an order of magnitude",
            ),
        ]
    given = found["given_order"]
    answer = {True: "yes", False: "no"}
    verdicts = [
        f"largest rate first (Property 1): {answer[given['largest_first']]}",
        f"V-shaped (first condition): {answer[given['first_condition']]}",
        f"second condition: {answer[given['second_condition']]}",
    ]
    display.print_notes(found["notes"])
    display.print_facts(
        [*facts, ("File's order", "\n".join(verdicts + [f"  {text}" for text in given["violations"]]))]
    )
    display.print_warnings(jobs.warnings)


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
        found["notes"].append(
            "The paper assumes distinct, positive rates. Jobs with equal rates count as different."
        )
    try:
        allowed = theory.minimum_range(instance)
        found["minimum_range"] = {
            "d": allowed.d,
            "g": allowed.g,
            "first": allowed.positions[0],
            "last": allowed.positions[-1],
        }
        found["estimates"] = {
            name: decimal_string(value, 15) for name, value in asdict(theory.estimates(instance)).items()
        }
        found["vd"] = theory.count_vd(instance)
        found["v2"] = theory.count_v2(instance)
    except InputError as reason:
        found["notes"].append(f"Out of reach: {reason}.")
    return found
