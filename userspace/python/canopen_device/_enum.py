# SPDX-License-Identifier: LGPL-2.1-or-later
"""Enumerations to which a newer module or library may add numbers."""

from enum import IntEnum
from typing import Any, Self

_unknown: dict[tuple[type, int], Any] = {}


class OpenEnum(IntEnum):
    """Calling the class stays strict, because programs check numbers of their own that way."""

    @classmethod
    def _of(cls, number: int) -> Self:
        """The member for a number from the module or the library, or one named UNKNOWN_number."""
        try:
            return cls(number)
        except ValueError:
            member = int.__new__(cls, number)
            member._name_, member._value_ = f"UNKNOWN_{number}", number
            known: Self = _unknown.setdefault((cls, number), member)
            return known

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        """Lets copy and pickle find the unknown members too."""
        return type(self)._of, (int(self),)
