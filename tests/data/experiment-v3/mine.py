from heuristics import descend


def descent(search):
    descend(search)
