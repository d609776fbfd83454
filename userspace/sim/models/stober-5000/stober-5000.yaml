# SPDX-License-Identifier: GPL-2.0
# Model of a STOBER 5000 inverter with the CAN 5000 option. Not made or endorsed by the vendor.

identity:
  name: &device MDS 5015
  vendor: STOBER
  order-code: stober-5000
  hardware-version: &hardware MDS 5/123/3802
  software-version: &software V 5.6-H
  vendor-id: 0xB9
  product-code: 15
  serial-number: &serial 8000000

communication:
  lss: false
  error-history: 0
  heartbeat-consumers: 0
  sdo-servers: 4
  granularity: 8
  mapping-entries: 6

services: [store, verify-configuration]

rpdos:
  1: {type: 254, map: [A180 Control byte, D230 Speed reference, C230 Torque limit]}
  2-4: {type: 254}

tpdos:
  1: {type: 254, map: [E48 Device state, E82 Event type, E08 Motor speed]}
  2-4: {type: 254}

objects:
  0x1000: {default: 0x00020192}
  0x1001: {pdo: none}
  0x1002: {name: Device state, type: u32, access: ro, default: 2}
  0x1006: {limits: [0, 32000000]}
  0x1007: absent
  0x1008-0x100A: {access: ro}
  0x100B: {name: Node-ID, type: u32, access: ro, default: node-id}
  0x1010: {array: 1, default: 1, entries: {2-3: absent}}
  0x1011: absent
  0x1015: {type: u32}
  0x1019: absent
  0x1029: absent
  0x1201:
    default: [node-id + 0x80000620, node-id + 0x800005A0, 0]
    entries: {3: {type: u32}}
  0x1202:
    default: [node-id + 0x80000640, node-id + 0x800005C0, 0]
    entries: {3: {type: u32}}
  0x1203:
    default: [node-id + 0x80000660, node-id + 0x800005E0, 0]
    entries: {3: {type: u32}}
  0x1400-0x1403: {entries: {5: absent}}
  0x1600-0x1603: {entries: {0: {access: ro}}}
  0x1800-0x1803: {entries: {6: absent}}
  0x1A00-0x1A03: {entries: {0: {access: ro}}}

  # Each group of parameters, from A, has 200h indices. Their elements count from sub-index 0.
  0x2000:
    name: A00 Save values
    entries:
      0: {name: Start, type: u8, access: rw, default: 0, limits: [0, 1]}
      1: {name: Progress, type: u8, access: ro}
      2: {name: Result, type: u8, access: ro}
  0x200B:
    name: A11 Axis to edit
    access: rw
    limits: [0, 3]
    default: [0, 1, 2, 3]
    entries:
      0-3: {name: SDO channel $n, type: u8}
  0x2052: {name: A82 Bit rate, type: u8, access: rw, default: 5, limits: [0, 8]}
  0x2053: {name: A83 Bus address, type: u8, access: rw, default: node-id, limits: [0, 127]}
  0x20B4: {name: A180 Control byte, type: u8, access: rw, default: 0, pdo: both}

  # Group A has the communication objects again.
  0x20C8: {name: A200 COB-ID SYNC, type: u32, access: rw, default: 0x80}
  0x20C9: {name: A201 Communication cycle period, type: u32, access: rw, default: 0,
           limits: [0, 32000000]}
  0x20CB: {name: A203 Guard time, type: u16, access: rw, default: 0}
  0x20CC: {name: A204 Life time factor, type: u8, access: rw, default: 0}
  0x20CF: {name: A207 COB-ID EMCY, type: u32, access: rw, default: node-id + 0x80}
  0x20D0: {name: A208 Inhibit time EMCY, type: u32, access: rw, default: 0}
  0x20D2: {name: A210 Producer heartbeat time, type: u16, access: rw, default: 0}
  0x20D3: {name: A211 Configuration date, type: u32, access: rw, default: 0}
  0x20D4: {name: A212 Configuration time, type: u32, access: rw, default: 0}
  0x20DA: &sdo
    name: A218 SDO server 2
    access: rw
    default: [node-id + 0x80000620, node-id + 0x800005A0, 0]
    entries:
      0: {name: COB-ID client to server, type: u32}
      1: {name: COB-ID server to client, type: u32}
      2: {name: Node-ID of the client, type: u32}
  0x20DB: {<<: *sdo, name: A219 SDO server 3,
           default: [node-id + 0x80000640, node-id + 0x800005C0, 0]}
  0x20DC: {<<: *sdo, name: A220 SDO server 4,
           default: [node-id + 0x80000660, node-id + 0x800005E0, 0]}
  0x20DD: &rpdo
    name: A221 RPDO 1 communication
    access: rw
    default: [node-id + 0x200, 254]
    entries:
      0: {name: COB-ID, type: u32}
      1: {name: Transmission type, type: u8}
  0x20DE: {<<: *rpdo, name: A222 RPDO 2 communication, default: [node-id + 0x300, 254]}
  0x20DF: {<<: *rpdo, name: A223 RPDO 3 communication, default: [node-id + 0x400, 254]}
  0x20E0: {<<: *rpdo, name: A224 RPDO 4 communication, default: [node-id + 0x500, 254]}
  0x20E1: &mapping
    name: A225 RPDO 1 mapping
    access: rw
    default: [0x20B40008, 0x26E60010, 0x24E60010, 0, 0, 0]
    entries:
      0-5: {name: Object $n, type: u32}
  0x20E2: {<<: *mapping, name: A226 RPDO 2 mapping, default: 0}
  0x20E3: {<<: *mapping, name: A227 RPDO 3 mapping, default: 0}
  0x20E4: {<<: *mapping, name: A228 RPDO 4 mapping, default: 0}
  0x20E5: &tpdo
    name: A229 TPDO 1 communication
    access: rw
    default: [node-id + 0x180, 254, 0, 0]
    entries:
      0: {name: COB-ID, type: u32}
      1: {name: Transmission type, type: u8}
      2: {name: Inhibit time, type: u16}
      3: {name: Event timer, type: u16}
  0x20E6: {<<: *tpdo, name: A230 TPDO 2 communication, default: [node-id + 0x280, 254, 0, 0]}
  0x20E7: {<<: *tpdo, name: A231 TPDO 3 communication, default: [node-id + 0x380, 254, 0, 0]}
  0x20E8: {<<: *tpdo, name: A232 TPDO 4 communication, default: [node-id + 0x480, 254, 0, 0]}
  0x20E9: {<<: *mapping, name: A233 TPDO 1 mapping,
           default: [0x28300008, 0x28520008, 0x28080010, 0, 0, 0]}
  0x20EA: {<<: *mapping, name: A234 TPDO 2 mapping, default: 0}
  0x20EB: {<<: *mapping, name: A235 TPDO 3 mapping, default: 0}
  0x20EC: {<<: *mapping, name: A236 TPDO 4 mapping, default: 0}
  0x20ED: {name: A237 RPDO 1 length, type: u8, access: ro}
  0x20EE: {name: A238 RPDO 2 length, type: u8, access: ro}
  0x20EF: {name: A239 RPDO 3 length, type: u8, access: ro}
  0x20F0: {name: A240 RPDO 4 length, type: u8, access: ro}
  0x20F1: {name: A241 TPDO 1 length, type: u8, access: ro}
  0x20F2: {name: A242 TPDO 2 length, type: u8, access: ro}
  0x20F3: {name: A243 TPDO 3 length, type: u8, access: ro}
  0x20F4: {name: A244 TPDO 4 length, type: u8, access: ro}

  # The parameters that each axis has, and from 5F00h their values. stober-5000.c has the same list.
  0x2401: &c01
    {name: C01 Maximum speed, type: i32, access: rw, default: 3000, limits: [0, 32767]}
  0x5F00: {<<: *c01, name: C01 Maximum speed of each axis, array: 4}
  0x24E6: &c230
    {name: C230 Torque limit, type: i16, access: rw, default: 16384, pdo: both}
  0x5F01: {<<: *c230, name: C230 Torque limit of each axis, array: 4}
  0x26E6: &d230
    {name: D230 Speed reference, type: i16, access: rw, default: 0, pdo: both}
  0x5F02: {<<: *d230, name: D230 Speed reference of each axis, array: 4}
  0x3007: &i07
    {name: "I07 Distance a revolution, numerator", type: i32, access: rw, default: 360}
  0x5F03: {<<: *i07, name: "I07 Distance a revolution, numerator of each axis", array: 4}
  0x3008: &i08
    {name: "I08 Distance a revolution, denominator", type: i32, access: rw, default: 1}
  0x5F04: {<<: *i08, name: "I08 Distance a revolution, denominator of each axis", array: 4}
  0x300A: &i10
    {name: I10 Maximum positioning speed, type: i32, access: rw, default: 18000}
  0x5F05: {<<: *i10, name: I10 Maximum positioning speed of each axis, array: 4}

  # The manual maps it into an RPDO, which needs "rw". The model refuses an SDO write.
  0x2808: {name: E08 Motor speed, type: i16, access: rw, pdo: both}
  0x2827: {name: E39 Event cause, type: u8, access: ro, pdo: transmit}
  0x282B: {name: E43 Event cause, type: u8, access: ro, pdo: transmit}
  0x2830: {name: E48 Device state, type: u8, access: ro, default: 2}
  0x2832: {name: E50 Device name, type: string, access: ro, default: *device}
  0x2833: {name: E51 Software version, type: string, access: ro, default: *software}
  0x2834: {name: E52 Serial number, type: u32, access: ro, default: *serial}
  0x2852: {name: E82 Event type, type: u8, access: ro, default: 30}
  0x2895: {name: E149 Hardware version, type: string, access: ro, default: *hardware}
