"""Commands that look at an instance without searching: `evaluate`, `analyze` and `paper`."""

from typing import Annotated

from typer import Option

from experiments.cli import options as shared

_LONGEST_JSON_INTEGER = 4000  # Digits. Python's json module refuses more than 4,300.


def evaluate(
    file: shared.File,
    coefficients: shared.Coefficients = False,
    start_time: shared.StartTime = None,
    encoding: shared.Encoding = None,
    decimal: shared.Decimal = None,
    output: shared.Output = None,
    plot: shared.Plot = None,
    json: shared.Json = False,
) -> None:
    """Score the file's own order."""
    from experiments.cli import display
    from vshape import Schedule, lower_bound

    outputs = shared.Outputs(output, plot)
    jobs = shared.load(file, coefficients, start_time, encoding, decimal)
    schedule, bound = Schedule(jobs.instance), lower_bound(jobs.instance)
    with outputs.written_around(schedule):
        if json:
            display.print_json(**display.schedule_fields(jobs, schedule, bound))
        else:
            display.print_schedule(jobs, schedule, [("Quality", display.quality(schedule, bound))])


def analyze(
    file: shared.File,
    coefficients: shared.Coefficients = False,
    start_time: shared.StartTime = None,
    encoding: shared.Encoding = None,
    decimal: shared.Decimal = None,
    json: shared.Json = False,
) -> None:
    """Apply the paper's conditions and counts to an instance."""
    from gmpy2 import mpfr, mpz

    from experiments.analysis import analyse
    from experiments.cli import display
    from vshape import decimal_string

    jobs = shared.load(file, coefficients, start_time, encoding, decimal)
    jobs.instance.require_unit("analyze")
    found = analyse(jobs.instance)
    found["notes"] = [*jobs.notes, *found["notes"]]
    if json:
        for key in ("v1", "vd"):
            if found[key] and found[key] >= 10**_LONGEST_JSON_INTEGER:
                found[key] = str(mpz(found[key]))
        display.print_json(**found)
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


def paper(
    seed: shared.Seed = 0,
    plot: Annotated[str | None, Option(metavar="PATH", help="Draw Figure 1: .png, .svg or .pdf.")] = None,
    json: shared.Json = False,
) -> None:
    """Recompute the examples, Table 1 and Figure 1 of the paper."""
    from experiments.cli import display
    from experiments.paper import EXAMPLES, recompute, table_1

    shared.Outputs(None, plot)
    examples, table = [recompute(example) for example in EXAMPLES], table_1(seed)
    if json:
        ratios = [{"jobs": jobs, "mean_of_5": few, "mean_of_15": many} for jobs, (few, many) in table.items()]
        display.print_json(examples=examples, table_1=ratios, seed=seed)
    else:
        labels = {"v1": "|V_I|", "v2": "|V_II|", "objective": "optimal total"}
        rows = [
            [
                str(number) * (key == "v1"),
                label,
                str(found["printed"][key]),
                str(found[key]),
                "yes" if found["agrees"][key] else "NO",
            ]
            for number, found in enumerate(examples, 1)
            for key, label in labels.items()
        ]
        display.print_table(
            ["example", "", "printed", "computed", "agree"],
            rows,
            left=[1],
            title="Gawiejnowicz and Kurc (2020), Examples 1 to 5",
        )
        rows = [
            [str(number), str(found["vd"]), found["equation_27"]] for number, found in enumerate(examples, 1)
        ]
        display.print_table(
            ["example", "counted", "equation (27)"], rows, title="|V_D|, where equation (27) is only close"
        )
        rows = [[str(jobs), f"{few:.2f}", f"{many:.2f}"] for jobs, (few, many) in table.items()]
        display.print_table(
            ["jobs", "mean of 5", "mean of 15"],
            rows,
            title=f"Table 1 rerun: |V_II| as a percentage of |V_I|, 220 instances, seed {seed}",
        )
    if plot:
        from experiments.plots import plot_v_shapes
        from experiments.plots.figures import save

        save(plot_v_shapes(EXAMPLES[0].instance).figure, plot)
