"""`--help`, with the options under headings."""

from typing import Any

from typer.core import TyperCommand

_GROUPS = {
    "For a planner: who works, and when": "machines setups travel_speed start_time hours closed "
    "holidays time_zone",
    "For a planner: the aim": "objective priorities setup_cost growth_from relative_rates duration",
    "For a planner: the next day's plan": "went_to_plan skip_status started_status keep_until change_cost",
    "Results": "output print_columns plot json verbose out plot_format",
    "If a sheet is misread": "sheet column ignore_column ignore_row time_unit day_length due_at date_order "
    "decimal encoding coefficients",
    "Limits": "time_limit time_per_job iterations evaluations idle_iterations target gap memory_mb",
    "For a researcher: instances": "config file_format optima best_known family families jobs instances",
    "For a researcher: the search": "heuristic heuristics neighborhood start param seed repeats check "
    "compare_exact exact_time_limit",
    "Processes": "workers scheduler wait_for_workers",
}
_MOST_UNGROUPED = 12


class GroupedCommand(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        rest = {parameter.name: parameter for parameter in self.get_params(ctx)}
        if len(rest) <= _MOST_UNGROUPED:
            return super().format_options(ctx, formatter)
        arguments = [name for name, parameter in rest.items() if parameter.param_type_name == "argument"]
        groups = {"Arguments": arguments} | {heading: names.split() for heading, names in _GROUPS.items()}
        for heading, names in (groups | {"Other options": list(rest)}).items():
            records = [rest.pop(name).get_help_record(ctx) for name in names if name in rest]
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)
