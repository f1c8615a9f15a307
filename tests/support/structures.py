"""The structures that tests and benchmarks of the solver share, as cases that they can change."""
STEEL = {"steel": {"young": 210e9, "poisson": 0.3, "density": 7800}}
ENDS = [{"group": "xmin", "fix": "all"}, {"group": "xmax", "fix": "all"}]


def case(structure, defaults, analysis):
    analysis = {key: value for key, value in {**defaults, **analysis}.items() if value is not None}
    return {"structure": {"materials": STEEL, **structure}, "analysis": analysis}


def plate(cells, **analysis):
    """The clamped plate of examples/plate.yaml, on a square grid of quad4."""
    return case({"mesh": {"rectangle": {"size": [0.5, 0.5], "cells": [cells, cells]}},
                 "sections": {"type": "plate", "thickness": 0.002},
                 "supports": {"group": "boundary", "fix": "all"},
                 "loads": {"group": "all", "traction": [0, 0, 200]},
                 "damping": {"alpha": 18.0810988},
                 "probes": {"w": {"at": [0.25, 0.25, 0], "dof": "uz"}}},
                {"type": "forced", "harmonics": 5, "range": [400, 600], "stability": False}, analysis)


def steel_bar(cells=(16, 2, 2), **analysis):
    centre = [0.5, 0.015, 0.015]
    return case({"mesh": {"box": {"size": [1, 0.03, 0.03], "cells": cells, "order": 2}},
                 "sections": {"type": "solid"},
                 "supports": ENDS,
                 "loads": {"at": centre, "force": [0, 0, 200]},
                 "damping": {"alpha": 3},
                 "probes": {"w": {"at": centre, "dof": "uz"}, "v": {"at": centre, "dof": "uy"}}},
                {"type": "forced", "harmonics": 5, "parameter": "frequency", "range": [140, 200], "stability": False}, analysis)


def cantilever(cells=(40, 8, 2), **analysis):
    """The titanium strip of V. Renkin (University of Liege)."""
    tip = [1, 0.05, 0.0025]
    return case({"mesh": {"box": {"size": [1, 0.1, 0.005], "cells": cells, "order": 2}},
                 "materials": {"titanium": {"young": 104e9, "poisson": 0.3, "density": 4400}},
                 "sections": {"type": "solid"},
                 "supports": ENDS[0],
                 "loads": {"at": tip, "force": [0, 0, 2]},
                 "damping": {"alpha": 0.2467},
                 "probes": {"w": {"at": tip, "dof": "uz"}}},
                {"type": "forced", "harmonics": 5, "parameter": "frequency", "range": [3.88, 4.1], "stability": False}, analysis)
