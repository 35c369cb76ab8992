"""The `paper` command."""

from typing import Annotated

from typer import Option

from run_heuristic import options as shared
from run_heuristic.outputs import Outputs


def paper(
    seed: shared.Seed = 0,
    plot: Annotated[str | None, Option(metavar="PATH", help="Draw Figure 1: .png, .svg or .pdf.")] = None,
    json: shared.Json = False,
) -> None:
    """Recompute the examples, Table 1 and Figure 1 of the paper."""
    from experiments.paper import EXAMPLES, recompute, table_1
    from run_heuristic import display

    Outputs(plot=plot)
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
