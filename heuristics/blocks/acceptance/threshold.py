"""Threshold accepting (Dueck and Scheuer, 1990)."""

from heuristics.blocks.acceptance.protocol import AcceptanceRule, Proposal, checked_setting


class Threshold(AcceptanceRule):
    """Accept a `Move.size` up to `threshold`. Each proposal multiplies that by `decay`.

    Parameters
    ----------
    threshold
        The first threshold, as a size.
    decay
        A factor of up to 1.
    """

    threshold: float
    decay: float

    def __init__(self, threshold: float, decay: float = 1.0) -> None:
        self.threshold = checked_setting("threshold", threshold)
        self.decay = checked_setting("decay", decay, most=1)

    def cutoff(self, proposal: Proposal) -> float:
        self.threshold *= self.decay
        return self.threshold
