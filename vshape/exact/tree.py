"""The partial schedules that a dynamic programme has kept, each as a parent and a last choice."""

import numpy as np


class Tree:
    """Node 0 is the empty schedule."""

    def __init__(self) -> None:
        self.nodes, self._count = np.zeros((1024, 2), np.int32), 1

    def add(self, parents: np.ndarray, choices: np.ndarray) -> np.ndarray:
        start, self._count = self._count, self._count + len(parents)
        if self._count > len(self.nodes):
            self.nodes = np.pad(self.nodes, ((0, self._count * 3 // 2 - len(self.nodes)), (0, 0)))
        self.nodes[start : self._count, 0], self.nodes[start : self._count, 1] = parents, choices
        return np.arange(start, self._count)

    def path(self, node: int) -> list[int]:
        choices = []
        while node:
            node, choice = self.nodes[node].tolist()
            choices.append(choice)
        return choices[::-1]


def taken(records: np.ndarray, which: np.ndarray) -> np.ndarray:
    """`records[which]`, without numpy going through the fields one by one."""
    return records.view(np.dtype((np.void, records.itemsize)))[which].view(records.dtype)


def joined(parts: list[np.ndarray]) -> np.ndarray:
    return np.concatenate([part.view(np.uint8) for part in parts]).view(parts[0].dtype)
