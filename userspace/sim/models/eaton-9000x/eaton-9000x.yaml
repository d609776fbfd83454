# SPDX-License-Identifier: GPL-2.0
# A model of the Eaton 9000X with OPTC6, not endorsed by its vendor.

identity:
  name: 9000X with OPTC6
  vendor: Eaton
  order-code: eaton-9000x
  vendor-id: 0x90
  product-code: 0x119
  revision: 1

communication:
  kbit-rates: [10, 20, 50, 125, 250, 500, 1000]
  lss: false
  error-history: 10
  granularity: 0
  mapping-entries: 0

# The operate mode switches some of these off later.
rpdos:
  1: {map: [Controlword]}
  6: {cob-id: node-id + 0x300, map: [Controlword, vl target velocity]}
  21:
    cob-id: node-id + 0x400
    map: [NX control word, NX speed reference, Process data in 1, Process data in 2]
  22:
    cob-id: node-id + 0x500
    map: [Process data in 3, Process data in 4, Process data in 5, Process data in 6]

tpdos:
  1: {inhibit-us: 100000, map: [Statusword]}
  6: {cob-id: node-id + 0x280, inhibit-us: 100000, map: [Statusword, vl control effort]}
  21:
    cob-id: node-id + 0x380
    inhibit-us: 100000
    map: [NX status word, NX actual speed, Process data out 1, Process data out 2]
  22:
    cob-id: node-id + 0x480
    inhibit-us: 100000
    map: [Process data out 3, Process data out 4, Process data out 5, Process data out 6]

objects:
  0x1000: {access: const, default: 0x00010192}
  0x1001: {pdo: none}
  0x1005: {access: ro, default: 0x80000080}
  0x1006-0x1008: absent
  0x100C: {default: 1000}
  0x100D: {default: 2}
  0x1014-0x1017: absent
  0x1019-0x1029: absent

  # A master can change little about the PDOs.
  0x1400: &rpdo {access: ro, entries: {5: absent}}
  0x1405: *rpdo
  0x1414-0x1415: *rpdo
  0x1800:
    entries:
      1-2: {access: ro}
      4: &compatibility {name: Compatibility entry, type: u8, access: ro, default: 3}
      5-6: absent
  0x1805: &tpdo {entries: {1: {access: ro}, 4: *compatibility, 6: absent}}
  0x1814-0x1815: *tpdo
  0x1600: &fixed {access: ro}
  0x1605: *fixed
  0x1614-0x1615: *fixed
  0x1A00: *fixed
  0x1A05: *fixed
  0x1A14-0x1A15: *fixed

  0x2000: {name: Any parameter read ID, type: u16, access: rw, default: 0}
  0x2001: {name: Any parameter read value, type: u32, access: ro}
  0x2002: {name: Any parameter write, type: u32, access: rw, default: 0}
  0x2003: {name: NX current, type: u16, access: ro}
  0x2004: {name: NX torque, type: u16, access: ro}
  0x2063: {name: NX fault code, type: i16, access: ro}
  0x27D1: &in {name: NX control word, type: i16, access: rw, pdo: both, default: 0}
  0x27D3: {<<: *in, name: NX speed reference}
  0x27D4-0x27D9: {<<: *in, name: Process data in $n}
  0x2836: {name: NX status word, type: i16, access: ro}
  0x2838: {name: NX actual speed, type: i16, access: ro}
  0x2839-0x283E: {name: Process data out $n, type: i16, access: ro}

  0x6040: {name: Controlword, type: u16, access: rw, pdo: both, default: 0}
  0x6041: {name: Statusword, type: u16, access: ro}
  0x6042: {<<: *in, name: vl target velocity}
  0x6043: {name: vl velocity demand, type: i16, access: ro}
  0x6044: {name: vl control effort, type: i16, access: ro}
  0x6046:
    {name: vl velocity min max amount, array: 2, type: u32, access: rw, default: 0,
     entries: {1: {name: Minimum}, 2: {name: Maximum}}}
  0x6048: &ramp
    name: vl velocity acceleration
    access: rw
    entries:
      1: {name: Delta speed, type: u32, default: 0}
      2: {name: Delta time, type: u16, default: 1}
  0x6049: {<<: *ramp, name: vl velocity deceleration}
  0x604A: {<<: *ramp, name: vl velocity quick stop}
  0x604E: {name: vl velocity reference, type: u32, access: rw, default: 0}
  0x6060: {name: Modes of operation, type: i8, access: ro, default: 2}
  0x6061: {name: Modes of operation display, type: i8, access: ro, default: 2}
