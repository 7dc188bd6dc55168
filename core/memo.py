"""This caches results by the values that they were made from."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def remembered(size: int) -> Callable[[Function], Function]:
    """Keep the last `size` results of a function whose immutable arguments cannot be hashed.

    Arguments are compared for equality. That is quick for the model's values, as an edit shares all
    that it leaves alone, and parts that are the same object are not looked into. Threads may share
    the function: at worst two of them work the same result out.
    """

    def decorate(function: Function) -> Function:
        known: list[tuple[tuple[Any, ...], Any]] = []

        @wraps(function)
        def remembering(*arguments: Any) -> Any:
            entries = list(known)
            entry = next((each for each in entries if each[0] == arguments), None)
            result = entry[1] if entry else function(*arguments)
            # The newest arguments are kept, as they are the likeliest to come again as the same
            # objects.
            others = [each for each in entries if each is not entry]
            known[:] = [(arguments, result), *others][:size]
            return result

        return cast(Function, remembering)

    return decorate
