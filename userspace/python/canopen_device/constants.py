# SPDX-License-Identifier: LGPL-2.1-or-later
"""The numbers of <linux/canopen.h> that applications meet."""

from enum import IntFlag

from ._enum import OpenEnum


class State(OpenEnum):
    INITIALISING = 0x00
    STOPPED = 0x04
    OPERATIONAL = 0x05
    PRE_OPERATIONAL = 0x7F


class Nmt(OpenEnum):
    START = 0x01
    STOP = 0x02
    PRE_OPERATIONAL = 0x80
    RESET_NODE = 0x81
    RESET_COMMUNICATION = 0x82


class BusState(OpenEnum):
    ACTIVE = 0
    WARNING = 1
    PASSIVE = 2
    OFF = 3
    DOWN = 4


class Watchdog(OpenEnum):
    OFF = 0
    ARMED = 1
    TRIPPED = 2


class Source(OpenEnum):
    SDO = 0
    RPDO = 1
    APPLICATION = 2


class Wake(IntFlag):
    SYNC = 0x01
    INPUTS = 0x02
    EVENT = 0x04


class Feature(IntFlag):
    FAILURE_ENTRY = 0x01
    NOTES = 0x02
    STORE_REQUESTS = 0x04
    FAIL_SAFE = 0x08
    STREAMS = 0x10


class EntryFlag(IntFlag):
    READ = 0x001
    WRITE = 0x002
    CONST = 0x004
    RPDO = 0x008
    TPDO = 0x010
    LOW_LIMIT = 0x020
    HIGH_LIMIT = 0x040
    DEFAULT_NODE_ID = 0x080
    LOW_NODE_ID = 0x100
    HIGH_NODE_ID = 0x200
    PROCESS_INPUT = 0x400
    PROCESS_OUTPUT = 0x800
    STORE = 0x1000
    NO_STORE = 0x2000
    NEEDS_CLAIM = 0x4000


class Type(OpenEnum):
    BOOLEAN = 0x01
    INTEGER8 = 0x02
    INTEGER16 = 0x03
    INTEGER32 = 0x04
    UNSIGNED8 = 0x05
    UNSIGNED16 = 0x06
    UNSIGNED32 = 0x07
    REAL32 = 0x08
    VISIBLE_STRING = 0x09
    OCTET_STRING = 0x0A
    UNICODE_STRING = 0x0B
    TIME_OF_DAY = 0x0C
    TIME_DIFFERENCE = 0x0D
    DOMAIN = 0x0F
    INTEGER24 = 0x10
    REAL64 = 0x11
    INTEGER40 = 0x12
    INTEGER48 = 0x13
    INTEGER56 = 0x14
    INTEGER64 = 0x15
    UNSIGNED24 = 0x16
    UNSIGNED40 = 0x18
    UNSIGNED48 = 0x19
    UNSIGNED56 = 0x1A
    UNSIGNED64 = 0x1B
