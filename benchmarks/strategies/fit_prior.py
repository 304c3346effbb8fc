"""Fits the prior of `maxout-adaptive`: python -m benchmarks.strategies.fit_prior GRAPH_FOLDER

Each generation crawls with the last one's prior, so the examples are the situations that the strategy meets.
A new fit therefore gives similar weights, not identical ones. It takes about ten minutes. In 200 of its 700
crawls many accounts are out of reach, as on the fediverse.
"""

import argparse
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks.strategies.examples import examples
from crawler.strategies.adaptive.features import StepInputs
from crawler.strategies.adaptive.prior import WEIGHTS, estimate
from crawler.strategies.neural import Prior

INPUTS = 54
CRAWL_INPUTS = 18
"""The last inputs describe the crawl, not the list. Noise on them keeps the fit from recognising graphs."""
_WIDTHS = (INPUTS, 128, 24, 3)
_GENERATIONS = ((40, 1_500), (160, 5_000), (500, 80_000))
"""Crawls to add, and steps of descent."""
_ROWS_A_STEP = 512
_RATE = 5e-3
_DECAY = 0.05
_NOISE = 0.3


def untrained(rng):
    layers = [np.vstack([rng.normal(size=(a, b)) / a**0.5, np.zeros(b)]) for a, b in pairwise(_WIDTHS)]
    layers[-1] *= 0.1
    layers[-1][-1] = 2.5, 0, 1
    return Prior([layer.astype(np.float32) for layer in layers])


def output_slopes(outputs, labels):
    """Of a Poisson loss on the unknown entries and a binomial one on the new, eased for long lists."""
    length, counted, claimed, unknown, new, unknown_weight, new_weight = labels.T
    guess, trust, mean, share = estimate(outputs, StepInputs(None, length, counted, claimed))
    mean = mean + 0.02
    tempering = 1 / np.sqrt(1 + mean * unknown_weight / 3)
    slope = unknown_weight * tempering * (mean - unknown) / mean
    # Where the count is believed the guess would go untaught, so it gets a small loss of its own.
    own = 0.1 * trust * unknown_weight * (guess - unknown) / (1 + guess * unknown_weight)
    slopes = (
        slope * (1 - trust) * guess * (1 - guess / length) + own,
        2 * new_weight * tempering * (share * unknown - new),
        slope * (claimed - guess) * trust * (1 - trust),
    )
    return np.column_stack(slopes).clip(-20, 20)


def fit(rows, steps, rng):
    """Adam with weight decay on standardised inputs, whose scaling is then folded into the first layer."""
    centre = rows[::10, :INPUTS].mean(axis=0)
    scale = rows[::10, :INPUTS].std(axis=0) + 0.02
    prior = untrained(rng)
    moments = [(np.zeros_like(layer), np.zeros_like(layer)) for layer in prior.layers]
    noise = _NOISE * rng.standard_normal((40 * _ROWS_A_STEP, CRAWL_INPUTS), np.float32)
    for step in range(1, steps + 1):
        batch = rows.take(rng.integers(len(rows), size=_ROWS_A_STEP), axis=0)
        inputs = (batch[:, :INPUTS] - centre) / scale
        inputs[:, -CRAWL_INPUTS:] += noise[rng.integers(len(noise) - _ROWS_A_STEP) :][:_ROWS_A_STEP]
        *values, outputs = prior.activations(inputs)
        slopes = output_slopes(outputs, batch[:, INPUTS:]) / _ROWS_A_STEP
        rate = _RATE * min(step / 200, 1 - step / steps)
        for layer, below, (mean, square) in reversed(list(zip(prior.layers, values, moments, strict=True))):
            gradient = np.vstack([below.T @ slopes, slopes.sum(axis=0)])
            if below is not inputs:
                slopes = (slopes @ layer[:-1].T) * (below > 0)
            mean += 0.1 * (gradient + 1e-20 - mean)  # the constants keep slow subnormal numbers away
            square += 0.01 * (gradient**2 + 1e-16 - square)
            layer -= rate * (mean / np.sqrt(square) + _DECAY * layer)
    first = prior.layers[0]
    first[:-1] /= scale[:, None]
    first[-1] -= centre @ first[:-1]
    return prior


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds NAME.txt.gz for each development graph")
    parser.add_argument("--out", type=Path, default=WEIGHTS)
    options = parser.parse_args()
    rng = np.random.default_rng(0)
    prior = untrained(rng)
    rows = []
    done = 0
    for crawls, steps in _GENERATIONS:
        for seed in range(done, done + crawls):
            rows += examples(options.folder, seed, prior)
        done += crawls
        prior = fit(np.concatenate(rows), steps, rng)
        np.savez(options.out, *prior.layers)
        print(f"Fitted to {sum(map(len, rows)):,} examples from {done:,} crawls.", flush=True)


if __name__ == "__main__":
    main()
