"""Denoise, segment, reconstruct and match pictures and volumes, with a bound on how far from optimal the answer is.

    result = labelimg.denoise(array)
    result.values, result.labels, result.energy, result.lower_bound, result.report

Each function runs the command of its name, whose flags are its keywords. What you leave out is estimated.
"""

from ._commands import denoise, match, project, segment, solve, stereo, tomo
from ._messages import Error, InfeasibleError, ResultWarning
from ._result import Result

__all__ = ["Error", "InfeasibleError", "Result", "ResultWarning", "denoise", "match", "project", "segment", "solve", "stereo", "tomo"]
