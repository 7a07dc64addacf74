"""Random SAMs that balance by construction."""

import numpy as np


def balanced_flows(random, size):
    """A sum of circuits of payments, the first of which passes through every account."""
    flows = np.zeros((size, size))
    for length in [size, *random.integers(1, size + 1, 2 * size)]:
        circuit = random.permutation(size)[:length]
        flows[np.roll(circuit, 1), circuit] += random.uniform(1, 100)
    return flows
