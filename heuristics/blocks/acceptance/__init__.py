"""Whether to make a proposed move. A rule is an `AcceptanceRule`, or any callable that takes a move."""
