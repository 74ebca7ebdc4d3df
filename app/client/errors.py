"""The errors that only a service can cause."""

from planecode.algorithms.errors import PlanecodeError


class ServiceError(PlanecodeError):
    """The service could not be reached, or could not do what was asked. `status` is None if it gave none."""

    def __init__(self, detail: str, status: int | None = None) -> None:
        super().__init__(detail)
        self.status = status


class NotFoundError(ServiceError):
    """The service has no such encoder."""


class UnreachableError(ServiceError):
    """Nothing answers at the service's address."""
