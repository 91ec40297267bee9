"""What a visitor has chosen for one recording, as a stack. Undo pops it."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from mardia_core.analysis.settings import Settings
from mardia_core.preparation.recipe import Recipe, StepError


@dataclass(frozen=True)
class Step:
    """Every choice, after one change.

    While one event or window is tested, `whole` is the recipe that the others were found with.
    A `notice` tells what else the change did, and a `problem` why it couldn't be done.
    """

    settings: Settings
    whole: Recipe | None = None
    notice: str = field(default="", compare=False)
    loaded: bool = field(default=False, compare=False)  # from a stored recipe
    problem: StepError | None = field(default=None, compare=False)


class Slip(NamedTuple):
    """Text that couldn't be read. It stays in its field, to be mended."""

    field: str
    typed: Any
    message: str


@dataclass
class Choices:
    steps: list[Step] = field(default_factory=lambda: [Step(Settings())])
    slip: Slip | None = None

    @property
    def last(self) -> Step:
        return self.steps[-1]

    @property
    def shown(self) -> Step:
        """The latest step that hasn't failed, if there is one."""
        return next((step for step in reversed(self.steps) if not step.problem), self.last)

    @property
    def depth(self) -> int:
        """How many changes Undo can take back."""
        return len(self.steps) - 1 + bool(self.slip)

    def push(self, step: Step) -> None:
        """A change that changes nothing, such as the second half of a double click, is no step."""
        self.slip = None
        if step != self.last:
            self.steps.append(step)

    def tell(self, notice: str) -> None:
        self.steps[-1] = replace(self.last, notice=notice)

    def fail(self, step: Step, problem: StepError) -> None:
        problem = problem.in_a_recipe() if step.loaded and problem.option else problem
        self.steps = [replace(one, problem=problem) if one is step else one for one in self.steps]

    def undo(self, depth: int) -> None:
        """`depth` is the one that the button was drawn at, so a repeated click does nothing."""
        if depth > 0 and depth == self.depth:
            self.slip, self.steps = None, self.steps if self.slip else self.steps[:-1]
