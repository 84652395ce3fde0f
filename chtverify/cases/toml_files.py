"""Reads a TOML file into a validated model, with one plain message for whatever is wrong."""

import re
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from chtverify.text_files import read_text
from problems.errors import InputError, naming, require, unknown

MAX_BYTES = 5_000_000
DEEPEST = 16
TOO_DEEP = f"its tables are nested more than {DEEPEST} deep"
_LONG_KEY = re.compile(rf"""\.(?:[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\.){{{4 * DEEPEST}}}""")
type Migration = Callable[[dict[str, Any], int], dict[str, Any]]
Span = Annotated[list[float], Field(min_length=2, max_length=2)]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, strict=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                raise unknown("key", key, cls.model_fields)
        return data


class Comparison(Section):
    """The keys that say what is compared with what, in a check and in a sweep."""

    reference: str | None = None
    quantity: str = "temperature"
    span: Span | None = None
    points: int = Field(default=41, ge=2, le=10_000)
    relative_to: Literal["peak", "local"] = "peak"


def read_toml[Model: BaseModel](
    path: Path, model: type[Model], newest_version: int, migrate: Migration | None = None
) -> Model:
    text = read_text(path, MAX_BYTES)
    with naming(path):
        require(not _LONG_KEY.search(text), TOO_DEEP)  # the parser's time grows as the square of a key's length
        try:
            data = tomllib.loads(text)
        except (ValueError, RecursionError) as fault:
            raise InputError(f"not valid TOML: {fault}") from None
        return versioned(model, data, newest_version, migrate)


def require_shallow(data: Any) -> None:
    level = [data]
    for _ in range(DEEPEST):
        inner = (value.values() if isinstance(value, dict) else value for value in level)
        level = [part for parts in inner for part in parts if isinstance(part, dict | list)]
    require(not level, TOO_DEEP)


def versioned[Model: BaseModel](
    model: type[Model], data: dict[str, Any], newest_version: int, migrate: Migration | None = None
) -> Model:
    """Validate `data`, after `migrate` has updated it. A file that states no version is of the newest."""
    require_shallow(data)
    version = data.pop("format_version", newest_version)
    known = type(version) is int and 1 <= version <= newest_version
    require(known, f"format_version {version!r} is not one that this release reads (up to {newest_version})")
    return validated(model, migrate(data, version) if migrate else data)


def validated[Model: BaseModel](model: type[Model], data: Any) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as fault:
        first = fault.errors()[0]
        place = " ".join(f"#{part + 1}" if isinstance(part, int) else part for part in first["loc"])
        cause = "is missing" if first["type"] == "missing" else first["msg"].removeprefix("Value error, ")
        raise InputError(f"{place}: {cause}" if place else cause) from None
