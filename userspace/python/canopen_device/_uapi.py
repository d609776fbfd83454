# SPDX-License-Identifier: LGPL-2.1-or-later
"""The structures and flags of <linux/canopen.h> that the library passes through."""

from ctypes import Structure, c_char, c_uint8, c_uint16, c_uint32, c_uint64

ENTRY_READ, ENTRY_WRITE = 0x01, 0x02
VALUE_TRIGGER = 0x01
EMCY_CLEAR, EMCY_EXACT = 0x01, 0x02
WATCHDOG_STOP = 0x02
CLAIM_UPLOAD, CLAIM_DOWNLOAD = 0x01, 0x02
ROLE_HOLD_BOOT = 0x01
EVENT_UPLOAD, EVENT_DOWNLOAD = 32, 33
ABORT_VALUE, ABORT_APPLICATION = 0x06090030, 0x08000020


class Event(Structure):
    _fields_ = (
        ("time_ns", c_uint64),
        ("sequence", c_uint32),
        ("type", c_uint16),
        ("reserved", c_uint16),
        ("token", c_uint64),
        ("room", c_uint8 * 40),
    )


class Info(Structure):
    _fields_ = (
        ("ifindex", c_uint32),
        ("entries", c_uint32),
        ("generation", c_uint32),
        ("node_id", c_uint8),
        ("state", c_uint8),
        ("error_register", c_uint8),
        ("bus_state", c_uint8),
        ("cycle", c_uint64),
        ("watchdog", c_uint8),
        ("link_up", c_uint8),
        ("padding", c_uint8 * 6),
        ("features", c_uint64),
        ("reserved", c_uint8 * 24),
    )


class EntryInfo(Structure):
    _fields_ = (
        ("index", c_uint16),
        ("subindex", c_uint8),
        ("lookup", c_uint8),
        ("position", c_uint32),
        ("type", c_uint16),
        ("object_code", c_uint8),
        ("padding", c_uint8),
        ("flags", c_uint32),
        ("size", c_uint32),
        ("capacity", c_uint32),
        ("default_value", c_uint64),
        ("low_limit", c_uint64),
        ("high_limit", c_uint64),
        ("reserved", c_uint32 * 4),
        ("name", c_char * 256),
        ("object_name", c_char * 256),
    )


class Filter(Structure):
    _fields_ = (
        ("types", c_uint32),
        ("queue_size", c_uint32),
        ("first_index", c_uint16),
        ("last_index", c_uint16),
        ("reserved", c_uint32 * 5),
    )


class Emcy(Structure):
    _fields_ = (
        ("code", c_uint16),
        ("error_register", c_uint8),
        ("data", c_uint8 * 5),
        ("flags", c_uint32),
        ("reserved", c_uint32),
    )


class Inputs(Structure):
    _fields_ = (
        ("cycle", c_uint64),
        ("time_ns", c_uint64),
        ("resets", c_uint32),
        ("state", c_uint8),
        ("sync_counter", c_uint8),
        ("watchdog", c_uint8),
        ("gone", c_uint8),
        ("late", c_uint32),
        ("reserved", c_uint32 * 9),
    )
