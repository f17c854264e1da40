#!/usr/bin/env python3
"""Makes every reference that the verification page calls "computed", without calor.

  references.py        prints them
  references.py PAGE   fails unless each one on the page is the rounding of the value made here

PAGE is docs/verification.md, or - for what the program `verification` prints. Needs NumPy, SciPy
and mpmath.
"""

import re
import sys
from decimal import Decimal

import mpmath as mp
import numpy as np
from scipy import integrate, linalg, optimize, special

mp.mp.dps = 40
STEEL_K, STEEL_CAPACITY = 35, 7200 * 440.5
STEEL_DIFFUSIVITY = STEEL_K / STEEL_CAPACITY

CASES = {}  # from a case's heading to a generator of (quantity, value)


def case(heading):
    return lambda function: CASES.setdefault(heading, function)


def parts(quantity, value):
    yield f"{quantity}, real part", value.real
    yield f"{quantity}, imaginary part", value.imag


def ladder(cells, low, high):
    """Minus the second difference. `low` and `high` are the ends' ties, over a link between cells."""
    matrix = 2 * np.eye(cells) - np.eye(cells, k=1) - np.eye(cells, k=-1)
    matrix[0, 0] += low - 1
    matrix[-1, -1] += high - 1
    return matrix


def film_tie(h, k, width):
    """A film and half a cell in series, over a link between cells."""
    return 1 / (k / (h * width) + 0.5)


# Conduction and real bodies


@case("A cooling sphere")
def cooling_sphere():
    n = np.arange(1, 40)
    yield "centre at t = 0.1", -2 * np.sum((-1.0) ** n * np.exp(-0.1 * (n * np.pi) ** 2))


@case("A rod whose conductivity has a peak")
def conductivity_peak():
    kelvin = np.array([4, 10, 20, 30, 40, 60, 80, 100, 150, 200, 300])
    k = [230, 2900, 15700, 20700, 12000, 2650, 960, 450, 150, 82, 46]

    def potential(top):
        knots = np.append(kelvin[kelvin < top], top)
        return integrate.trapezoid(np.interp(knots, kelvin, k), knots)

    flux = potential(300) / 0.1
    yield "flux into the warm end, W/m²", flux
    yield "flux out of the cold end, W/m²", flux
    for x in (0.002, 0.05):
        yield f"x = {x}, K", optimize.brentq(lambda t: potential(t) - flux * (0.1 - x), 4, 300)


@case("A slab whose properties rise with temperature")
def rising_properties():
    waves = np.pi * np.arange(1, 40)
    for x in (0.25, 0.75):
        potential = 1.5 * (1 - x - np.sum(2 / waves * np.sin(waves * x) * np.exp(-0.1 * waves**2)))
        yield f"x = {x} at t = 0.1", np.sqrt(1 + 2 * potential) - 1


def spreader(k, millimetres):
    """The plate's temperature at a point. A filter speeds up the series on the heated face."""
    side, depth, h, flux, terms = 0.01, 0.002, 2e4, 1e6, 1500
    x, y, z = np.array(millimetres) / 1000
    n = np.arange(terms)
    waves = n * np.pi / side

    def along(width, place):
        share = np.where(n == 0, 1, 2) * width / side * np.sinc(n * width / side)
        return share * np.cos(waves * place) * np.exp(-36 * (n / terms) ** 8)

    m = np.sqrt(np.add.outer(k[0] * waves**2, k[1] * waves**2) / k[2])
    m[0, 0] = 1  # The uniform mode is set below.
    echo = (k[2] * m - h) / (k[2] * m + h)
    rise = (np.exp(m * (z - depth)) + echo * np.exp(-m * (z + depth))) / (
        k[2] * m * (1 - echo * np.exp(-2 * m * depth))
    )
    rise[0, 0] = 1 / h + z / k[2]
    return flux * along(0.0031, x) @ rise @ along(0.0043, y)


@case("A heated patch on a plate")
def heated_patch():
    yield "heat given off below, W", 1e6 * 0.0031 * 0.0043
    yield "middle of the patch, K", spreader((150, 150, 150), (0, 0, 2))
    yield "(5, 2, 1) mm, K", spreader((150, 150, 150), (5, 2, 1))


@case("An anisotropic plate")
def anisotropic_plate():
    yield "middle of the patch, K", spreader((400, 100, 20), (0, 0, 2))
    for point in ((5, 2, 1), (2, 7, 1)):
        yield f"{point} mm, K", spreader((400, 100, 20), point)


@case("A heated cube")
def heated_cube():
    """The steady field is the integral in time of the decay from 1, which is three slabs' product."""

    def slab(x, time):
        if time > 0.05:
            waves = np.pi * np.arange(1, 40, 2)
            return np.sum(4 / waves * np.sin(waves * x) * np.exp(-time * waves**2))
        n = np.arange(8)
        images = special.erfc(np.array([n + x, n + 1 - x]) / (2 * np.sqrt(time)))
        return 1 - np.sum((-1.0) ** n * images)

    for name, point in (("centre", (0.5, 0.5, 0.5)), ("(0.1, 0.3, 0.5)", (0.1, 0.3, 0.5))):
        decay = lambda time: np.prod([slab(x, time) for x in point])
        yield name, integrate.quad(decay, 0, 2, points=(1e-3, 1e-2, 0.1), epsabs=1e-13)[0]


@case("A cooling cylinder")
def cooling_cylinder():
    biot, time = 2, 0.5
    brackets = zip([0, *special.jn_zeros(1, 9)], special.jn_zeros(0, 10))
    condition = lambda m: m * special.j1(m) - biot * special.j0(m)
    m = np.array([optimize.brentq(condition, *bracket) for bracket in brackets])
    radial = 2 * biot / ((m**2 + biot**2) * special.j0(m)) * np.exp(-time * m**2)
    waves = (np.arange(10) + 0.5) * np.pi
    axial = 2 * np.sin(waves) / waves * np.exp(-time * waves**2)
    for name, r, z in (("centre", 0, 0), ("r = 1 and z = 0.5", 1, 0.5)):
        yield f"{name} at t = 0.5", (radial @ special.j0(m * r)) * (axial @ np.cos(waves * z))


@case("A quench under a `Tolerance`")
def quench():
    width = 0.1 / 50
    rates = STEEL_DIFFUSIVITY / width**2 * ladder(50, film_tie(750, STEEL_K, width), 0)
    for time in (10, 600):
        field = 20 + 830 * linalg.expm(-time * rates).sum(axis=1)
        for tolerance in (0.1, 0.001):
            yield f"first cell at {time} s, within {tolerance} K", field[0]
            yield f"last cell at {time} s, within {tolerance} K", field[-1]


# The bar as a system


@case("The exact bar")
def exact_bar():
    def gain(s):
        q = mp.sqrt(s * 7200 * mp.mpf("440.5") / 35)
        return mp.sinh(q * 8 / 100) / mp.sinh(q / 10)

    for name, omega in (("0.001", "0.001"), ("0.1", "0.1"), ("10⁴", "1e4")):
        yield from parts(f"gain at {name} rad/s", gain(mp.mpc(0, omega)))
    for time in (1, 10, 100):
        reach = 2 * mp.sqrt(STEEL_DIFFUSIVITY * time)
        image = lambda n: mp.erfc((0.2 * n + 0.02) / reach) - mp.erfc((0.2 * n + 0.18) / reach)
        yield f"unit step at {time} s", mp.fsum(image(n) for n in range(20))


@case("A reduced wall")
def reduced_wall():
    cells, k, width = 64, 1.8, 0.2 / 64
    ties = [film_tie(1 / resistance, k, width) for resistance in (0.13, 0.04)]
    link, capacity = k / width, 2.4e6 * width
    a = -link / capacity * ladder(cells, *ties)
    d = link * np.diag(ties)
    c = -d @ np.eye(cells)[[0, -1]]
    b = -c.T / capacity
    gain = lambda s: c @ linalg.solve(s * np.eye(cells) - a, b) + d
    # The system is symmetric, so these are the eigenvalues of its cross Gramian.
    hankel = linalg.eigvalsh(linalg.solve_continuous_lyapunov(a, b @ c))[::-1]
    for number in (1, 2, 3):
        yield f"Hankel value {number}, W/(m² K)", hankel[number - 1]
    yield "U, W/(m² K)", gain(0)[0, 0]
    for hours in (24, 1):
        gains = gain(2j * np.pi / (3600 * hours))
        yield f"admittance outside at {hours} h, W/(m² K)", abs(gains[1, 1])
        yield f"transmittance at {hours} h, W/(m² K)", abs(gains[0, 1])


@case("Fractional fits of those bars")
def fractional_fits():
    for cells in (2, 5, 50):
        matrix = ladder(cells, 1, 0)
        poles, zeros = linalg.eigvalsh(matrix), linalg.eigvalsh(matrix[1:, 1:])
        omega = np.geomspace(poles[0], poles[-1], 20001)
        decibels = lambda corner: 10 * np.log10(1 + (omega / corner) ** 2)
        bar = sum(map(decibels, zeros)) - sum(map(decibels, poles))
        error = lambda order, corner: np.max(np.abs(bar + order * decibels(corner)))

        orders = np.log(zeros / poles[:-1]) / np.log(poles[1:] / poles[:-1])
        corners = poles[:-1] * (poles[1:] / zeros) ** (-1 / (2 * orders))
        search = dict(method="Nelder-Mead", options=dict(xatol=1e-10, fatol=1e-12))
        best = optimize.minimize(lambda fit: error(*fit), (0.5, 0.2), **search).x
        for method, fit in (("PoleZeroAverage", (orders.mean(), corners.mean())), ("Minimax", best)):
            yield f"N = {cells}, `{method}`, order", fit[0]
            yield f"N = {cells}, `{method}`, corner", fit[1]
            yield f"N = {cells}, `{method}`, error in dB", error(*fit)


@case("Fractional step responses")
def fractional_steps():
    for time in (0.01, 1):
        yield f"`FractionalLag` at t = {time}", special.gammainc(0.515, 1.1488 * time)
    for time in (0.01, 1, 100):
        yield f"`CaputoLag` at t = {time}", 1 - special.erfcx(np.sqrt(time))


# Poles

HELD_NODE, HELD_FACE, INSULATED = 1, 2, 0
BLOCK_WIDTHS = np.array([0.01, 0.02, 0.04])


@case("Decay rates and stable steps")
def spectra():
    def extremes(cells, width, low, high):
        return STEEL_DIFFUSIVITY / width**2 * linalg.eigvalsh(ladder(cells, low, high))[[0, -1]]

    film = film_tie(750, STEEL_K, 0.02)
    bodies = {
        "both `HeldNode`": extremes(10, 0.01, HELD_NODE, HELD_NODE),
        "both `Temperature`": extremes(10, 0.01, HELD_FACE, HELD_FACE),
        "both `Insulated`": extremes(10, 0.01, INSULATED, INSULATED),
        "h = 750 and `Insulated`": extremes(10, 0.01, film_tie(750, STEEL_K, 0.01), INSULATED),
        "the block": extremes(10, 0.01, HELD_FACE, INSULATED)
        + extremes(8, 0.02, film, film)
        + extremes(5, 0.04, HELD_NODE, INSULATED),
    }
    for name, (slowest, fastest) in bodies.items():
        yield f"{name}: slowest rate, 1/s", slowest
        yield f"{name}: longest `Forward` step, s", 2 / fastest


@case("Local poles")
def local_poles():
    mu = dict(zip("xyz", STEEL_DIFFUSIVITY * 2 / BLOCK_WIDTHS**2))
    total = 2 * sum(mu.values())

    def pair(name, linear, constant=1):
        roots = sorted(np.roots([1, linear, constant]).real, key=abs, reverse=True)
        return zip((f"{name}, first", f"{name}, second"), roots)

    yield "`Forward` in time", 1 - total
    yield from parts("`Forward` along x", max(np.roots([1, (1 - total) / mu["x"], 1]), key=np.imag))
    yield from pair("`Forward` along z", (1 - total) / mu["z"])
    yield "`Backward` in time", 1 / (1 + total)
    yield from pair("`Central` in time", 2 * total, -1)
    for axis in "xz":
        yield from pair(f"`Backward` along {axis}", -(1 + total) / mu[axis])
        yield from pair(f"steady, along {axis}", -total / mu[axis])
    yield "longest step by condition 6, s", 2 / total


# Streams


@case("A pipe as five stirred zones")
def stirred_zones():
    a = 2.5 * np.eye(5, k=-1) - 3.5 * np.eye(5)
    settled = linalg.solve(-a, [2.5, 0, 0, 0, 0])
    for time in (1, 2, 3):
        yield f"outlet at t = {time}", (settled - linalg.expm(a * time) @ settled)[-1]
    yield "outlet, settled", settled[-1]
    for time in (1.999999, 2.000001):
        yield f"exact outlet at t = {time}", np.exp(-2) * (time > 2)


@case("A water pipe")
def water_pipe():
    mass = 1000 * 100 * np.pi * 0.025**2
    for flow in (0.5, -0.5):
        yield f"delay at {flow} kg/s, s", mass / abs(flow)
        yield f"settled outlet at {flow} kg/s, °C", 10 + 70 * np.exp(-50 / (4180 * abs(flow)))
    yield "after an hour with no flow, from 80 °C", 10 + 70 * np.exp(-50 * 3600 / (4180 * mass))


def exchanger(direction):
    def gains(s):
        """Of both outlets from the hot inlet, by the exponential of the equations along x."""
        hot = np.stack([-(4000 + 20000 * s), 4000 + 0 * s], axis=-1) / 2000
        cold = np.stack([4000 + 0 * s, -(4000 + 60000 * s)], axis=-1) / (3000 * direction)
        m = linalg.expm(np.stack([hot, cold], axis=-2))
        if direction > 0:
            return m[:, :, 0].T
        return np.array([np.exp(hot[:, 0] + cold[:, 1]), -m[:, 1, 0]]) / m[:, 1, 1]

    # Bromwich's integral by the trapezoidal rule. The times are well away from the fronts.
    n = np.arange(2000)
    weights = np.where(n == 0, 0.5, (-1.0) ** n) * np.exp(-36 * (n / n.size) ** 8)
    names = ("hot outlet", "cold outlet")
    for time in (5, 15, 45):
        s = (11 + 1j * np.pi * n) / time
        for name, step in zip(names, np.exp(11) / time * (gains(s) / s).real @ weights):
            yield f"{name} at {time} s, stepped", step
            yield f"{name} at {time} s, exact", step
    for name, settled in zip(names, gains(np.zeros(1))[:, 0]):
        yield f"{name}, settled, exact", settled
    yield from parts("hot outlet at 0.1 rad/s, exact", gains(np.array([0.1j]))[0, 0])


CASES["An exchanger in parallel flow"] = lambda: exchanger(1)
CASES["An exchanger in counterflow"] = lambda: exchanger(-1)


def computed_on(page):
    """The page's computed references, as their digits, by (heading, quantity)."""
    found = {}
    for section in page.split("\n### ")[1:]:
        heading, _, body = section.partition("\n")
        if body.lstrip().startswith("*Computed"):
            for quantity, digits in re.findall(r"^\| (.+?) \| (-?\d\S*) \|", body, re.MULTILINE):
                found[heading, quantity] = digits
    return found


def rounds_to(value, digits):
    half_unit = 0.5 * 10.0 ** Decimal(digits).as_tuple().exponent
    return abs(value - float(digits)) <= (min(half_unit, 1e-8) if float(digits) == 0 else half_unit)


def main(arguments):
    if len(arguments) > 1:
        sys.exit(__doc__)
    made = {(heading, name): float(value) for heading in CASES for name, value in CASES[heading]()}
    if not arguments:
        for (heading, quantity), value in made.items():
            print(f"{heading}: {quantity}: {value:.13g}")
        return
    with open(sys.stdin.fileno() if arguments[0] == "-" else arguments[0], encoding="utf-8") as page:
        listed = computed_on(page.read())
    faults = [
        f"{': '.join(key)}: the page has {listed.get(key)}, and this script {made.get(key)}"
        for key in sorted(made.keys() | listed.keys())
        if key not in made or key not in listed or not rounds_to(made[key], listed[key])
    ]
    if faults:
        sys.exit("\n".join(faults))
    print(f"All {len(listed)} computed references agree.")


if __name__ == "__main__":
    main(sys.argv[1:])
