"""What every section of a scenario is made of."""

from typing import Annotated, Any, ClassVar

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
)

Number = Annotated[float, Field(strict=True, ge=-1e9, le=1e9)]
NonNegative = Annotated[float, Field(strict=True, ge=0, le=1e9)]
Positive = Annotated[float, Field(strict=True, gt=0, le=1e9)]
Count = Annotated[int, Field(strict=True, ge=0)]
Point = tuple[Number, Number]


def _checked_name(name: str) -> str:
    if not name or name != name.strip() or not name.isprintable():
        raise ValueError("a name must be printable text with no space at either end")
    return name


Name = Annotated[str, AfterValidator(_checked_name)]


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    # Settings that are written only where they differ from their default. Stored studies know a
    # scenario by the digest of its text, so every setting added after the first release is one.
    sparse: ClassVar[tuple[str, ...]] = ()

    @model_serializer(mode="wrap")
    def _without_sparse_defaults(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        settings: dict[str, Any] = dump(self)
        for name in self.sparse:
            if getattr(self, name) == type(self).model_fields[name].default:
                settings.pop(name, None)
        return settings

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """RLlib's checkpoints pickle their scenario, and an older one lacks the newer settings."""
        saved, fields = state["__dict__"], type(self).model_fields
        values = {name: saved.get(name, field.default) for name, field in fields.items()}
        super().__setstate__(state | {"__dict__": values})
