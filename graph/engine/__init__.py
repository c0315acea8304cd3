"""A cached, breadth-first executor for a Strawberry schema."""

from graph.engine.executor import Executor
from graph.engine.hints import for_level, once_per_plan, pure
from graph.engine.limits import LimitExceeded, Limits
from graph.engine.objects import InstanceOf
from graph.engine.operation import Operation
from graph.engine.results import RequestError, Result

__all__ = [
    "Executor",
    "InstanceOf",
    "LimitExceeded",
    "Limits",
    "Operation",
    "RequestError",
    "Result",
    "for_level",
    "once_per_plan",
    "pure",
]
