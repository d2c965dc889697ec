"""The leap-frog step of spectral_kdv at degree 256, as three dense products. The argument is the number of steps."""
import sys
from time import perf_counter

import numpy as np
from numpy.polynomial import legendre

N, L, dt, k, steps = 256, 50.0, 2e-4, 0.3, int(sys.argv[1])
y = np.r_[-1, np.sort(legendre.Legendre.basis(N).deriv().roots().real), 1]
nodal = legendre.legvander(y, N)
norms = 2 / (2 * np.arange(N + 1) + 1)


def basis(sign):
    """Legendre coefficients of polynomials that vanish at both ends, with zero slope at x = sign."""
    n = np.arange(N - 2)
    matrix, ratio = np.zeros((N + 1, N - 2)), (2 * n + 3) / (2 * n + 5)
    for offset, values in enumerate((1, -sign * ratio, -1, sign * ratio)):
        matrix[n + offset, n] = values
    return matrix


def derivative(series):
    return np.vstack([legendre.legder(series), np.zeros(series.shape[1])]) / L


trial, test = basis(1), basis(-1)
mass, third = test.T * norms @ trial, derivative(derivative(test)).T * norms @ derivative(trial)
interpolate, values = np.linalg.inv(nodal), nodal @ trial
flux = derivative(test).T * norms @ interpolate / 2
keep, push = np.linalg.solve(mass + dt * third, mass - dt * third), np.linalg.solve(mass + dt * third, 2 * dt * flux)

old, now = (np.linalg.solve(mass, test.T * norms @ interpolate @ (12 * k**2 / np.cosh(k * (L * y + 20 - shift))**2))
            for shift in (0, 4 * k**2 * dt))
start = perf_counter()
for _ in range(steps - 1):
    u = values @ now
    old, now = now, keep @ old + push @ (u * u)
print(f"RESULT largest={(values @ now).max():.12f} step_us={1e6 * (perf_counter() - start) / steps:.2f}")
