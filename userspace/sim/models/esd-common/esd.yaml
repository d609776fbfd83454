# SPDX-License-Identifier: GPL-2.0
# What the two esd models share.

identity:
  vendor: esd
  hardware-version: "1.00"
  software-version: "0.01"

communication:
  kbit-rates: [10, 20, 50, 125, 250, 500, 1000]
  lss: false
  granularity: 8

services: [store]

rpdos:
  1: {}

tpdos:
  1: {}

objects:
  0x1004:
    name: Number of PDOs
    array: 2
    type: u32
    access: ro
    default: 0x00010001
    entries:
      0: {name: All, type: u32}
      1: {name: Synchronous}
      2: {name: Asynchronous}
  0x1006-0x1007: absent
  0x1008-0x100A: {access: ro}
  0x100B: {name: Node-ID, type: u32, access: ro, default: node-id}
  0x100E: {name: Guarding identifier, type: u32, access: rw, default: &guard node-id + 0x700,
           limits: [*guard, *guard]}
  0x1010: {array: 1, default: 3, entries: {2-3: absent}}
  0x1011: {array: 1, default: 1, entries: {2-3: absent}}
  0x1014-0x1017: absent
  # The module has no identity, but masters refuse a file without one. They do not check a
  # vendor-ID of 0, and esd.c answers as if the object were absent.
  0x1018: {scan: false, entries: {0: {access: ro, scan: false}}}
  0x1019: absent
  # The module has no such object, but stays operational when guarding fails.
  0x1029: {access: const, default: no change}
  0x1200: absent
  0x1400: {entries: {5: absent}}
  0x1800: {entries: {3-6: absent}}

  # The manual's code N lies at index 5FFFh - N.
  0x5F84: {name: Code 123 CAN register, type: u8, access: ro}
  0x5F86: {name: Code 121 converter value, type: u16, access: ro}
  0x5F87: {name: Code 120 converter channel, type: u8, access: wo, default: 0, limits: [0, 7]}
  0x5F98: {name: Code 103 loops a second, type: u16, access: ro, default: 3000}
  0x5F99: {name: Code 102 slaves found, type: u16, access: ro, default: 0}
  0x5F9A: {name: Code 101 internal status, array: 4, type: u32, access: ro}
  0x5F9C: {name: Code 99 version, type: string, access: ro, default: "0.01"}
  0x5FA2: {name: Code 93 identification, type: u16, access: ro}
  0x5FC8: {name: Code 55 base of master to slaves, type: u16, access: ro, default: 1664}
  0x5FC9: {name: Code 54 base of slave 3, type: u16, access: ro, default: 1024}
  0x5FCA: {name: Code 53 base of slave 2, type: u16, access: ro, default: 960}
  0x5FCB: {name: Code 52 base of slave 1, type: u16, access: ro, default: 896}
  0x5FCC: {name: Code 51 base of the TPDO, type: u16, access: rw, default: 384, limits: [0, 0x7FF]}
  0x5FCD: {name: Code 50 base of the RPDO, type: u16, access: rw, default: 512, limits: [0, 0x7FF]}
  0x5FE1: {name: Code 30 RPDO monitor, type: u16, access: rw, default: 0, limits: [0, 25500]}
  0x5FEC: {name: Code 19 options, type: u8, access: ro, default: 1}
  0x5FED: {name: Code 18 hardware model, type: u8, access: ro}
  0x5FEE: {name: Code 17 automatic storing, type: u8, access: rw, default: 1, limits: [0, 1]}
  0x5FEF: {name: Code 16 cascading, type: u8, access: rw, default: 1, limits: [0, 1]}
  0x5FF0: {name: Code 15 pause between events, type: u8, access: rw, default: 0}
  0x5FF1: {name: Code 14 transmit cycle, type: u16, access: rw, default: 0, limits: [0, 65000]}
  0x5FF2: {name: Code 13 analogue filter, type: u16, access: rw, default: 0}
  0x5FF3: {name: Code 12 event mask, type: u32, access: rw, default: 0xFFFFFFFF}
  0x5FF4: {name: Code 11 debounce time, type: u8, access: rw, default: 1}
  0x5FF5: {name: Code 10 port directions, type: u32, access: rw, default: 0}
  0x5FFA: {name: Code 5 boot-up time, type: u16, access: rw, default: 0}
