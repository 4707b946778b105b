"""Problems made backwards from their minimum, and a judge of what a solver says about them.

With benchmarks/ on the path, one run can be taken apart like this:

    from known_answers import Problem, draw, judge, solve
    problem = Problem(draw(17))
    result = solve(problem, verbose=1)
    print(judge(problem, result))
"""

from .axes import Spec, draw
from .judging import Judgement, judge
from .problem import Problem
from .running import solve

__all__ = ["Judgement", "Problem", "Spec", "draw", "judge", "solve"]
