# SPDX-License-Identifier: LGPL-2.1-or-later
"""Loading libcanopen, calling it, and keeping its handles alive during calls."""

import ctypes
import math
import operator
import threading
from ctypes import c_char_p as text
from ctypes import c_double as real
from ctypes import c_int as integer
from ctypes import c_int64 as i64
from ctypes import c_size_t as size
from ctypes import c_ssize_t as ssize
from ctypes import c_uint8 as u8
from ctypes import c_uint16 as u16
from ctypes import c_uint32 as u32
from ctypes import c_uint64 as u64
from ctypes import c_void_p as pointer
from typing import Any

SONAME = "libcanopen.so.1"
INTEGERS = {integer, i64, size, u8, u16, u32, u64}

# The result, then the arguments.
PROTOTYPES: dict[str, tuple[Any, ...]] = {
    "last_error": (text,),
    "type_kind": (integer, u32),
    "open": (pointer, text, u32),
    "close": (None, pointer),
    "fd": (integer, pointer),
    "get_info": (integer, pointer, pointer),
    "find": (integer, pointer, text),
    "get_entry": (integer, pointer, integer, pointer),
    "get_entry_at": (integer, pointer, u32, pointer),
    "emcy_submit": (integer, pointer, pointer),
    "watchdog_arm": (integer, pointer, u32, u32, u32),
    "watchdog_feed": (integer, pointer),
    "watchdog_disarm": (integer, pointer),
    "nmt": (integer, pointer, u32),
    "trigger_tpdo": (integer, pointer, u32),
    "set_change_mask": (integer, pointer, integer, u64),
    "set_roles": (integer, pointer, u32),
    "ready": (integer, pointer),
    "store": (integer, pointer, pointer, size),
    "store_done": (integer, pointer, integer),
    "set_filter": (integer, pointer, pointer),
    "read_events": (integer, pointer, pointer, u32, i64),
    "claim": (integer, pointer, integer, u32, u32),
    "read_offer": (ssize, pointer, pointer, pointer, size),
    "reply": (integer, pointer, pointer, u32),
    "reply_value": (integer, pointer, pointer, pointer, size),
    "reply_int": (integer, pointer, pointer, i64),
    "reply_uint": (integer, pointer, pointer, u64),
    "reply_real": (integer, pointer, pointer, real),
    "batch_new": (pointer, pointer),
    "batch_free": (None, pointer),
    "batch_add": (integer, pointer, integer),
    "batch_set": (integer, pointer, integer, pointer, size, u32),
    "batch_set_int": (integer, pointer, integer, i64),
    "batch_set_uint": (integer, pointer, integer, u64),
    "batch_set_real": (integer, pointer, integer, real),
    "batch_write": (integer, pointer, u32),
    "batch_read": (integer, pointer),
    "batch_get": (ssize, pointer, integer, pointer),
    "image_new": (pointer, pointer),
    "image_free": (None, pointer),
    "image_add_input": (integer, pointer, integer),
    "image_add_output": (integer, pointer, integer),
    "image_start": (integer, pointer),
    "image_cycle": (integer, pointer, u32, i64),
    "image_commit": (integer, pointer),
    "image_snapshot": (integer, pointer),
    "image_status": (pointer, pointer),
    "image_missed": (u64, pointer),
    "image_get_int": (i64, pointer, integer),
    "image_get_uint": (u64, pointer, integer),
    "image_get_real": (real, pointer, integer),
    "image_set_int": (integer, pointer, integer, i64),
    "image_set_uint": (integer, pointer, integer, u64),
    "image_set_real": (integer, pointer, integer, real),
}


def load() -> dict[str, Any]:
    try:
        library = ctypes.CDLL(SONAME, use_errno=True)
    except OSError as error:
        raise ImportError(
            f"canopen_device needs the C library {SONAME}, which pip does not install. Run "
            f"'make install' in the canopen source, or name its folder in LD_LIBRARY_PATH. "
            f"({error})"
        ) from None
    functions = {name: library[f"canopen_{name}"] for name in PROTOTYPES}
    for name, function in functions.items():
        function.restype, *function.argtypes = PROTOTYPES[name]
    return functions


FUNCTIONS = load()


def fit(kind: Any, number: int) -> int:
    """ctypes would drop the high bits in silence."""
    if kind(number).value != operator.index(number):
        raise OverflowError(f"{number} does not fit {8 * ctypes.sizeof(kind)} bits")
    return number


def encode_name(name: str) -> bytes:
    if "\0" in name:
        raise ValueError("a name cannot hold a NUL")
    return name.encode(errors="surrogateescape")


def ticks(seconds: float, per_second: int) -> int:
    """A time that is not zero never becomes 0, which has a meaning of its own."""
    if not 0 <= seconds < math.inf:
        raise ValueError(f"{seconds} is no length of time")
    return max(round(seconds * per_second), int(seconds > 0))


def call(name: str, *arguments: Any) -> Any:
    """Call canopen_NAME(), and raise OSError if it fails."""
    function = FUNCTIONS[name]
    for kind, argument in zip(function.argtypes, arguments, strict=True):
        if kind in INTEGERS:
            fit(kind, argument)
    result = function(*arguments)
    # To ctypes, the int64_t of image_get_int and ssize_t may be one type.
    if function.restype is pointer and not result:
        number = ctypes.get_errno()
    elif function.restype in (integer, ssize) and result < 0 and name != "image_get_int":
        number = -result
    else:
        return result
    raise OSError(number, FUNCTIONS["last_error"]().decode(errors="replace"))


class Handle:
    """An object of the library. Closed during another thread's call, it is freed after that."""

    def __init__(self, address: int, free: str, parent: "Handle | None" = None) -> None:
        self._lock = threading.RLock()  # guards the two below; a signal handler may close
        self._users = 1
        self.closed = False
        self._address = address
        self._free = FUNCTIONS[free]
        self._parent = parent
        if parent:
            parent._hold()

    def _hold(self) -> None:
        with self._lock:
            self._users += 1

    def _release(self) -> None:
        with self._lock:
            self._users -= 1
            if self._users:
                return
        self._free(self._address)
        if self._parent:
            self._parent._release()

    def __enter__(self) -> int:
        with self._lock:
            if self.closed:
                raise ValueError("the device or image is closed")
            self._hold()
        return self._address

    def __exit__(self, *exception: object) -> None:
        self._release()

    def call(self, name: str, *arguments: Any) -> Any:
        with self as address:
            return call(name, address, *arguments)

    def make(self, kind: str) -> "Handle":
        """A new batch or image, which keeps this device alive."""
        with self as address:
            return Handle(call(f"{kind}_new", address), f"{kind}_free", self)

    def close(self) -> None:
        with self._lock:
            if self.closed:
                return
            self.closed = True
        self._release()

    __del__ = close
