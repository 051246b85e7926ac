"""The last answers to a question. Neighbouring nodes differ in one decision, so most of them still hold."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Found = TypeVar("Found")


class Memory:
    def __init__(self) -> None:
        self._kept: dict[Hashable, dict[Hashable, Any]] = {}

    def clear(self) -> None:
        self._kept.clear()

    def recall(self, question: Hashable, state: Hashable, work: Callable[[], Found], depth: int = 1) -> Found:
        """`work` is done unless it was for one of the last `depth` states."""
        answers = self._kept.setdefault(question, {})
        if state not in answers:
            if len(answers) >= depth:
                del answers[next(iter(answers))]
            answers[state] = work()
        return answers[state]
