"""The `evaluate` command."""

from experiments.cli import options as shared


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
