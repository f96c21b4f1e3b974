"""Runs the plan that the raster benchmark pipes in with NumPy, and compares the times."""

import statistics
import sys
import time

import numpy as np

Program = list[tuple[str, int, list[float]]]


def is_stable(program: Program, z1: complex, z2: np.ndarray) -> np.ndarray:
    vectors = {0: np.ones_like(z2)}
    frozen = vectors[0]
    for kind, target, numbers in program[:-1]:
        first = vectors[int(numbers[0])]
        if kind == "combine":
            value = numbers[1] * first
            for vector, weight in zip(numbers[2::2], numbers[3::2]):
                value += weight * vectors[int(vector)]
        elif kind == "evaluate":
            frozen = z1 * first if numbers[2] else frozen
            value = frozen + z2 * vectors[int(numbers[1])]
        else:
            value = (first + numbers[2] * z2 * vectors[int(numbers[1])]) * (1 / (1 - numbers[2] * z1))
        vectors[target] = value
    return np.abs(vectors[program[-1][1]]) <= 1


def count_inside(program: Program, z1: complex, z2: np.ndarray, rows: int) -> int:
    pieces = (z2[first:first + rows] for first in range(0, len(z2), rows))
    return sum(int(np.sum(is_stable(program, z1, z) & is_stable(program, z1.conjugate(), z))) for z in pieces)


def main() -> None:
    side, x_min, x_max, y_max, re, im, inside, seconds = map(float, sys.stdin.readline().split())
    program = [(line[0], int(line[1]), [float(x) for x in line[2:]]) for line in map(str.split, sys.stdin)]
    centres = (np.arange(side) + 0.5) / side
    z2 = x_min + (x_max - x_min) * centres + 1j * y_max * (1 - 2 * centres[:, np.newaxis])
    for label, copies, rows in ("whole arrays", 1, len(z2)), ("mirrored, in cache-sized pieces", 2, 2):
        times = []
        for _ in range(3):
            start = time.perf_counter()
            found = copies * count_inside(program, complex(re, im), z2[: len(z2) // copies], rows)
            times.append(time.perf_counter() - start)
            if abs(found - inside) > 2:
                sys.exit(f"NumPy finds {found} stable pixels, not {inside}")
        taken = statistics.median(times)
        print(f"  NumPy, {label}: {1e3 * taken:.0f} ms, {taken / seconds:.0f} times ours on all cores")


main()
