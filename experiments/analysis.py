"""Everything that the paper's theory says about one instance, as plain data."""

from dataclasses import asdict
from typing import Any

from vshape import InputError, Instance, Schedule, decimal_string, theory


def analyse(instance: Instance) -> dict[str, Any]:
    """Counts and ranges that are out of reach, or undefined, are None, and `notes` says why."""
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
