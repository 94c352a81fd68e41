"""Parameters that take one value or several."""

from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field


def _listed(value: Any) -> Any:
    return [value] if np.isscalar(value) else value


def _distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    if len(set(values)) < len(values):
        raise ValueError("it lists a value twice")
    return values


Names = Annotated[tuple[str, ...], Field(min_length=1), BeforeValidator(_listed)]
# Metadata for a list without repeats: Annotated[tuple[int, ...], *SEVERAL].
SEVERAL = (Field(min_length=1), BeforeValidator(_listed), AfterValidator(_distinct))
