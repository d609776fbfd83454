# SPDX-License-Identifier: GPL-2.0
# A model of the Parker 890 with 8903/CB, not endorsed by its vendor.

identity:
  name: SSD Drives 890
  vendor: SSD Drives
  order-code: parker-890
  hardware-version: "1.0"
  software-version: "1.7"
  vendor-id: 0x98
  product-code: 0x890

communication:
  kbit-rates: [125, 250, 500, 1000]
  error-history: 0
  heartbeat-consumers: 1
  sdo-servers: 4
  granularity: 8
  mapping-entries: 4

services: [store]

rpdos:
  1-4: {type: 254}

tpdos:
  1-4: {type: rtr}

objects:
  0x1000: {access: const, default: 0x00010192}
  0x1004:
    name: Number of PDOs
    type: u32
    access: ro
    default: 0x00040004
    entries:
      0: {name: All, type: u32}
      1: {name: Synchronous}
      2: {name: Asynchronous}
  0x1007: absent
  0x100F: {name: Number of SDOs, type: u32, access: ro, default: 4}
  0x1010: {array: 1, entries: {2-3: absent}}
  0x1011: absent
  0x1019-0x1029: absent
  0x1800-0x1803: {entries: {6: absent}}

  0x2014-0x2017:
    {name: TPDO $n transmit mask, array: 2, type: u32, access: rw, default: 0xFFFFFFFF,
     entries: {1: {name: Low}, 2: {name: High}}}

  # The drive's parameter B.P lies at index 3000h + B, sub-index P.
  0x3001-0x3002:
    <<: &setting {type: u8, access: rw, pdo: both, default: 0}
    name: Analog input $n
    entries:
      3: {name: Type}
      6: {name: Value, type: i16}
  0x3003:
    <<: *setting
    name: Analog input 3
    entries:
      3: {name: Type}
      4: {name: Break enable, limits: [0, 1]}
  0x3015:
    <<: *setting
    name: Fluxing
    type: u32
    entries:
      10: {name: User frequency 1, default: 0x41200000}
      11: {name: User voltage 1, default: 0x41200000}
      12: {name: User frequency 2, default: 0x41A00000}
      13: {name: User voltage 2, default: 0x41A00000}
      14: {name: User frequency 3, default: 0x41F00000}
      15: {name: User voltage 3, default: 0x41F00000}
  0x305E:
    name: Local control
    entries:
      6: {name: Remote ref, type: u8, access: ro, pdo: transmit, default: 1}
  0x305F:
    <<: *setting
    name: Comms control
    entries:
      1: {name: Remote comms sel, default: 1, limits: [0, 1]}
      2: {name: Remote seq modes}
      3: {name: Remote ref modes}
      5: {name: Comms command, type: u16}
      6: {name: Comms seq, access: ro, pdo: transmit, default: 1}
      7: {name: Comms ref, access: ro, pdo: transmit, default: 1}
      8: {name: Comms status, type: u16, access: ro, pdo: transmit, default: ~}
      9: {name: Comms command of edition 2, type: u16}

  # Each of the 512 registers shows its value in eight data types.
  0x3801-0x3900:
    name: Output $n
    access: ro
    pdo: transmit
    entries: &register
      1: {name: Boolean, type: u8}
      2: {name: Integer8, type: i8}
      3: {name: Integer16, type: i16}
      4: {name: Integer32, type: i32}
      5: {name: Unsigned8, type: u8}
      6: {name: Unsigned16, type: u16}
      7: {name: Unsigned32, type: u32}
      8: {name: Real32, type: f32}
  0x3C01-0x3D00: {name: Input $n, access: rw, pdo: both, default: 0, entries: *register}
