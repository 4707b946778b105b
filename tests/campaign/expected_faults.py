"""The kinds of fault that the verdict is known to have.

A kind is a fault and the problems that can show it, whichever of them does so on this machine.
Delete an entry when its fault is mended, and this file with the last of them.
"""

from known_answers.axes import SADDLES, VALUES_ONLY


def _uneven_units(spec):
    return spec.units in ("mixed", "few_small", "few_large")


def _soft(spec):
    return bool(spec.soft) or spec.condition >= (1e4 if spec.dtype == "float32" else 1e8)


def _singular(spec):
    return spec.kind in ("foot", "valley")


# (fault, kind): whether a run is of that kind, from its spec and from what the solver said.
EXPECTED = {
    ("false success", "at a saddle"): lambda spec, said: spec.kind in SADDLES,
    ("false success", "soft directions"): lambda spec, said: _soft(spec),
    ("false success", "noise, from f alone"): lambda spec, said: (
        spec.noise > 0 and spec.given in VALUES_ONLY
    ),
    ("false success", "uneven units"): lambda spec, said: _uneven_units(spec),
    ("false success", "a wrong or random gradient"): lambda spec, said: spec.flaw != "none",
    ("false success", "xtol on an inexact step"): lambda spec, said: "STEP" in said,
    ("false failure", "a singular minimum"): lambda spec, said: _singular(spec),
    ("false failure", "noise"): lambda spec, said: spec.noise > 0,
    ("false failure", "no gradient"): lambda spec, said: spec.given in VALUES_ONLY,
    ("false failure", "uneven units"): lambda spec, said: _uneven_units(spec),
    ("wrong curvature", "left unknown"): lambda spec, said: "unknown" in said,
    ("wrong curvature", "definite, called singular"): lambda spec, said: "singular" in said,
    ("wrong curvature", "singular, called definite"): lambda spec, said: (
        _singular(spec) and " definite" in said
    ),
}
