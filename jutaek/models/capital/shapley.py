"""The Shapley value: a whole shared among its causes, whatever the order in which they come."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from math import comb


def coalitions(players: Sequence[str]) -> list[frozenset[str]]:
    """Every subset, from the empty one to the whole."""
    sizes = range(len(players) + 1)
    return [frozenset(each) for size in sizes for each in combinations(players, size)]


def shapley_values(
    players: Sequence[str], worth: Mapping[frozenset[str], float]
) -> dict[str, float]:
    """What each player adds on joining, averaged over every order in which all could join."""
    count = len(players)
    return {
        player: sum(
            (worth[others | {player}] - worth[others]) / (count * comb(count - 1, len(others)))
            for others in coalitions(players)
            if player not in others
        )
        for player in players
    }
