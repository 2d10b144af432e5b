"""Why a request is not carried out."""


class Declined(Exception):
    """Nothing has changed. The message is for the caller, and may name the fields at fault."""

    status = 400

    def __init__(self, detail: str, *fields: str) -> None:
        super().__init__(detail)
        self.detail, self.fields = detail, list(fields)


class Forbidden(Declined):
    status = 403


class NotFound(Declined):
    status = 404


class Conflict(Declined):
    status = 409


class Invalid(Declined):
    status = 422


class NotSaved(Declined):
    status = 503
