"""Which choices led to each live state."""

import numpy as np


class Lineage:
    """For each level and state, the parent state and the choice made. Dead branches can be cut off."""

    def __init__(self) -> None:
        self._levels: list[np.ndarray] = []
        self.stored = 0
        self.shared = 0
        """The number of first levels on which all live states agree, as of the last `prune`."""

    def extend(self, parents: np.ndarray, choices: np.ndarray) -> None:
        self._levels.append(np.array([parents, choices], np.int32))
        self.stored += len(parents)

    def choices(self, levels: int, state: int) -> list[int]:
        """The choices that led to a state on the last of the first `levels` levels."""
        path = []
        for level in reversed(self._levels[:levels]):
            state, choice = level[:, state].tolist()
            path.append(choice)
        return path[::-1]

    def prune(self) -> None:
        # Work on a copy, so that Ctrl-C cannot leave the tree half renumbered.
        levels = self._levels[self.shared :]
        for index in range(len(levels) - 1, 0, -1):
            parents, choices = levels[index]
            alive = np.zeros(levels[index - 1].shape[1], bool)
            alive[parents] = True
            levels[index] = np.array([(np.cumsum(alive) - 1)[parents], choices], np.int32)
            levels[index - 1] = levels[index - 1][:, alive]
        self._levels[self.shared :] = levels
        widths = [level.shape[1] for level in levels]
        self.shared += widths.count(1)
        self.stored = sum(widths)
