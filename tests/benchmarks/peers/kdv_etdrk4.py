"""Two solitons of u_t = (u^2/2 + u_xx)_x to t = 35, by the script that most people would write: Fourier and ETDRK4.

usage: kdv_etdrk4.py POINTS STEPS      prints the L2 error
"""
import sys

import numpy as np

n, steps = int(sys.argv[1]), int(sys.argv[2])
length, end = 120.0, 35.0
x, dt = np.arange(n) * length / n, end / steps


def exact(t):
    a, b = np.sqrt(2), np.sqrt(0.5)
    e, f = np.exp(a * (x - 95) + a**3 * t), np.exp(b * (x - 72) + b**3 * t)
    tau, tau_x = 1 + e + f + e * f / 9, a * e + b * f + (a + b) * e * f / 9
    tau_xx = a * a * e + b * b * f + (a + b)**2 * e * f / 9
    return 12 * (tau_xx / tau - (tau_x / tau)**2)


k = 2 * np.pi * np.fft.rfftfreq(n, length / n)
linear = -1j * k**3 * dt
z = linear[:, None] + np.exp(2j * np.pi * (np.arange(32) + 0.5) / 32)
whole, half, g = np.exp(linear), np.exp(linear / 2), 0.5j * k * dt
q = g * ((np.exp(z / 2) - 1) / z).mean(1)
f1 = g * ((-4 - z + np.exp(z) * (4 - 3 * z + z * z)) / z**3).mean(1)
f2 = g * ((4 + 2 * z + np.exp(z) * (2 * z - 4)) / z**3).mean(1)
f3 = g * ((-4 - 3 * z - z * z + np.exp(z) * (4 - z)) / z**3).mean(1)


def square(v):
    return np.fft.rfft(np.fft.irfft(v, n)**2)


v = np.fft.rfft(exact(0))
for _ in range(steps):
    nv, hv = square(v), half * v
    a = hv + q * nv
    na = square(a)
    nb = square(hv + q * na)
    v = whole * v + f1 * nv + f2 * (na + nb) + f3 * square(half * a + q * (2 * nb - nv))
print(f"RESULT l2_error={np.sqrt(((np.fft.irfft(v, n) - exact(end))**2).sum() * length / n):.6e}")
