"""The columns that `write_schedule` computes, by which a written plan is known."""

from collections.abc import Sequence

from vshape.files.cells.labels import plain

WRITTEN = ("position", "start_time", "processing_time", "completion_time")
WRITTEN_WHERE_NEEDED = (
    "idle_time", "setup_time", "lateness", "late_by", "starts_at", "ends_at", "time_unit", "time_zero",
    "made_with",
)  # fmt: skip


def written_columns(labels: Sequence[str]) -> dict[str, int]:
    """The computed columns, if `write_schedule` made this table."""
    names = {plain(label): column for column, label in enumerate(labels)}
    if not {"basetime", "starttime", "processingtime", "completiontime"} <= names.keys():
        return {}
    return {name: names[plain(name)] for name in WRITTEN + WRITTEN_WHERE_NEEDED if plain(name) in names}
