"""What can go wrong. Every message names the cause and the fix, in the planner's words."""


class BusevacError(Exception):
    """Base of the errors whose message is meant for the planner."""


class InputError(BusevacError):
    """A file, a value or an option is wrong."""


class NoPlanError(BusevacError):
    """The scenario is well formed, but no plan can carry everyone."""


class UndecidedError(NoPlanError):
    """Time ran out with neither a plan nor a proof that there is none."""


class TooFewCalls(NoPlanError):
    """A re-plan carries everyone only if more drivers are called. So many are `enough`."""

    def __init__(self, message: str, enough: int) -> None:
        super().__init__(message)
        self.enough = enough
