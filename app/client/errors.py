"""The errors that only a service can cause."""

from planecode.algorithms.errors import PlanecodeError


class ServiceError(PlanecodeError):
    """The service could not be reached, or could not do what was asked.

    `status` is the HTTP status of its answer, or None if it gave none.

    >>> try:
    ...     Client().describe("0" * 32)
    ... except ServiceError as error:
    ...     print(error.status)
    404
    """

    def __init__(self, detail: str, status: int | None = None) -> None:
        super().__init__(detail)
        self.status = status


class NotFoundError(ServiceError):
    """The service has no such encoder: it was never registered there, or it was deleted.

    >>> try:
    ...     Client().delete("0" * 32)
    ... except NotFoundError as error:
    ...     print("it is gone")
    it is gone
    """


class UnreachableError(ServiceError):
    """Nothing answers at the service's address."""
