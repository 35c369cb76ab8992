"""The smallest heuristic there is. study.toml uses it to score a start by itself."""


def start_only(search):
    """Make no move."""
