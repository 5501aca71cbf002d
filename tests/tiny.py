"""Small awkward instances for property tests."""

import numpy as np

from mofuzzy import Triangular
from mofuzzy.problems import Instance


def tiny_instance(seed, *, periods=3, commodities=2, centres=4, areas=4, units=30):
    """Up to the given sizes, with surplus stock, zero demand, zero costs and candidates that come and go."""
    rng = np.random.default_rng(seed)
    t, c, i, j = (int(max(rng.integers(1, n + 1, 2))) for n in (periods, commodities, centres, areas))

    def fuzzy(shape, top, zeros):
        corners = np.sort(rng.integers(0, top + 1, (3, *shape)), axis=0)
        return Triangular(*(corners * (rng.random(shape) >= zeros)))

    candidate = rng.random((t, i)) < 0.75
    candidate[np.arange(t), rng.integers(i, size=t)] = True
    return Instance(
        name=f"tiny-{seed}",
        periods=tuple(range(1, t + 1)),
        commodities=tuple(f"good {n}" for n in range(c)),
        centres=tuple(f"C{n}" for n in range(i)),
        areas=tuple(f"A{n}" for n in range(j)),
        max_open=rng.integers(1, i + 1, t),
        penalty=rng.integers(0, 15, c),
        candidate=candidate,
        setup=fuzzy((t, i), 4 * units, 0.15),
        stock=fuzzy((t, c, i), units * int(rng.choice([1, 1, 3])), 0.2),
        demand=fuzzy((t, c, j), units, 0.2),
        transport=fuzzy((t, c, i, j), 9, rng.choice([0.1, 0.1, 0.1, 1.0])),
        transfer=fuzzy((t, c, i, i), 5, 0.2),
    )
