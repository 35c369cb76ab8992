"""Rules that a move's sign decides."""

from neighborhoods.protocol import Move


def improving(move: Move) -> bool:
    """Accept only a lower total.

    Parameters
    ----------
    move
        A priced move.

    Returns
    -------
    bool
        Whether to make it.
    """
    return move.improves


def sideways(move: Move) -> bool:
    """Accept a lower or an equal total.

    Parameters
    ----------
    move
        A priced move.

    Returns
    -------
    bool
        Whether to make it.
    """
    return move.size <= 0
