"""Cases of small systems, and checks of their orbits that owe nothing to harmonic balance."""
import numpy as np
from scipy.integrate import solve_ivp

from program import table


def system(*equations, initial=None, **analysis):
    return {"system": {"equations": list(equations), "initial": initial or {}}, "analysis": analysis}


def at(result, column, value, *options):
    return table("curve", result, "--at", f"{column}={value}", *options)


def branches(result):
    """The rows of the curve, as one list for each branch."""
    rows = table("curve", result, "--samples", 4)
    return [[row for row in rows if row["branch"] == branch] for branch in range(int(rows[-1]["branch"]) + 1)]


def kinds(result):
    return [row["kind"] for row in table("events", result)]


def shoot(result, place, index, acceleration):
    """Integrates u'' = acceleration(t, u, u') over one period of an orbit. Returns how far it strays, relative to its size."""
    rows = table("orbit", result, "--at", place, "--index", index, "--samples", 257)
    t, u = np.array([[row["t"], row["u"]] for row in rows]).T
    count = len(u) - 1 if abs(u[-1] - u[0]) < 1e-12 * np.abs(u).max() else len(u)
    velocity = np.fft.irfft(2j * np.pi * np.fft.rfftfreq(count, t[1]) * np.fft.rfft(u[:count]), count)[0]
    motion = solve_ivp(lambda t, y: [y[1], acceleration(t, *y)], (0, t[-1]), [u[0], velocity], "DOP853", t, rtol=1e-10, atol=1e-14 * np.abs(u).max())
    return np.abs(motion.y[0] - u).max() / np.abs(u).max()
