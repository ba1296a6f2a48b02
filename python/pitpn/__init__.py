"""An exact verifier for parametric time Petri nets.

>>> answer = pitpn.check("producer_consumer.pitpn")["safe"]
>>> {"a": 3} in answer.holds
True
"""

from ._answer import Answer, Bounds, Obstacle, Optimum, Step, Trace
from ._api import check, draw, merge, resume, sweep
from ._errors import Diagnostic, Error, ModelError
from ._options import Options, Question
from ._region import Region
from ._result import Picture, Result, Timing

__all__ = [
    "Answer",
    "Bounds",
    "Diagnostic",
    "Error",
    "ModelError",
    "Obstacle",
    "Optimum",
    "Options",
    "Picture",
    "Question",
    "Region",
    "Result",
    "Step",
    "Timing",
    "Trace",
    "check",
    "draw",
    "merge",
    "resume",
    "sweep",
]
