#!/usr/bin/env python3
"""Draws the introduction's picture of one step: `scripts/plot_step.py docs/step.png`."""

import argparse
import math

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

EARLIER, CENTRE = -2.9, 2.2
STEP_SIZE = 0.6
BLUE, ORANGE, GREY = "#1f62a8", "#c2570c", "#777777"


def function(x: float) -> float:
    return 0.3 * x * x + 0.8 * abs(x) + 1


def cut(point: float, x: NDArray[np.float64]) -> NDArray[np.float64]:
    return function(point) + (0.6 * point + math.copysign(0.8, point)) * (x - point)


def draw(path: str) -> None:
    x = np.linspace(-3.2, 2.9, 2001)
    model = np.maximum(cut(EARLIER, x), cut(CENTRE, x))
    charged = model + (x - CENTRE) ** 2 / (2 * STEP_SIZE)
    best = np.argmin(charged)
    trial, top = x[best], function(CENTRE)

    figure, axes = plt.subplots(figsize=(8, 5), layout="constrained")
    for point in (EARLIER, CENTRE):
        axes.plot(x, cut(point, x), color=BLUE, linewidth=1, linestyle="--")
    axes.plot(x, model, color=BLUE, linewidth=2.5, label="the model: the highest of the cuts (dashed)")
    axes.plot(
        x, [function(each) for each in x], color="black", linewidth=2, label="f, which the solver cannot see"
    )
    near = (x > -0.1) & (x <= CENTRE)
    axes.plot(x[near], charged[near], color=ORANGE, label="the model + (distance from the centre)² / 2t")
    for point, height, colour in (
        (EARLIER, function(EARLIER), "black"),
        (CENTRE, top, "black"),
        (trial, charged[best], ORANGE),
    ):
        axes.plot([point, point], [-2.2, height], color=GREY, linewidth=0.7, linestyle=":")
        axes.plot(point, height, "o", color=colour)

    axes.annotate("", (trial, -1.8), (CENTRE, -1.8), arrowprops={"arrowstyle": "->", "color": ORANGE})
    axes.text((trial + CENTRE) / 2, -1.7, "the step", color=ORANGE, ha="center")
    axes.hlines([top, model[best]], [CENTRE, trial], 2.75, color=GREY, linewidth=0.7)
    axes.annotate("", (2.65, top), (2.65, model[best]), arrowprops={"arrowstyle": "<->", "color": GREY})
    axes.text(2.72, (top + model[best]) / 2, "predicted\ndecrease", va="center")

    axes.set_xticks([EARLIER, trial, CENTRE], ["an earlier point", "the next trial point", "the centre"])
    axes.set(xlim=(-3.2, 3.7), ylim=(-2.2, 6.8), yticks=[])
    axes.spines[["top", "right", "left"]].set_visible(False)
    figure.legend(loc="outside upper left", frameon=False)
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", help="the file to write")
    draw(parser.parse_args().picture)
