# SPDX-License-Identifier: LGPL-2.1-or-later
# The objects and default PDOs of CiA 406. encoder.c has the options.

objects:
  # Class C1
  0x6000:
    {name: Operating parameters, type: u16, access: rw, default: $operating,
     bits: &operating {0: anticlockwise, 1: diagnostics, 2: scaling, 3: backward}}
  0x6500: {name: Operating status, type: u16, access: ro, bits: *operating}
  0x6004: {name: Position value, type: u32, access: ro, pdo: transmit}
  0x6501: {name: Physical resolution, type: u32, access: ro, default: $resolution}
  0x6502: {name: Number of turns, when: rotary, type: u16, access: ro, default: $shown-turns}

  # Class C2
  0x6001: {name: Units per turn, when: class-2 and rotary, type: u32, access: rw,
           default: $resolution}
  0x6002: {name: Total range, when: class-2 and rotary, type: u32, access: rw, default: $range}
  0x6003: {name: Preset value, when: class-2, type: u32, access: rw, default: 0}
  0x6005:
    when: class-2 and linear
    name: Linear steps
    array: 2
    type: u32
    access: rw
    entries:
      1: {name: Position step, default: $resolution, unit: nm}
      2: {name: Speed step, default: 100, unit: 0.01 mm/s}
  0x6200: {name: Cyclic timer, when: class-2, type: u16, access: rw, default: 100, unit: ms}
  0x6503:
    {name: Alarms, when: class-2, type: u16, access: ro, pdo: transmit,
     bits: &alarms {0: position error, 1: diagnostic error}}
  0x6504: {name: Supported alarms, when: class-2, type: u16, access: ro, default: 1, bits: *alarms}
  0x6505:
    {name: Warnings, when: class-2, type: u16, access: ro, pdo: transmit,
     bits: &warnings {0: overspeed, 1: light reserve, 2: watchdog, 3: operating time, 4: battery,
                      5: reference point}}
  0x6506: {name: Supported warnings, when: class-2, type: u16, access: ro, default: 0,
           bits: *warnings}
  0x6507: {name: Profile and software version, when: class-2, type: u32, access: ro,
           default: 0x01000302}
  0x6508: {name: Operating time, when: class-2, type: u32, access: ro, default: 0xFFFFFFFF,
           unit: 0.1 h}
  0x6509: {name: Offset value, when: class-2, type: i32, access: ro, store: true, default: 0}
  0x650A:
    when: class-2
    name: Module identification
    array: 3
    type: i32
    access: ro
    default: 0
    entries:
      1: {name: Manufacturer offset}
      2: {name: Least position}
      3: {name: Greatest position}
  0x650B: {name: Encoder serial number, when: class-2, type: u32, access: ro}

  0x6030: {name: Speed value, when: speed, array: 1, type: i16, access: ro, pdo: transmit}

  0x6400: {name: Work area state, when: work-area, array: 1, type: u8, access: ro, pdo: transmit,
           bits: {0: out of range, 1: above, 2: below}}
  0x6401: &area {name: Work area low limit, when: work-area, array: 1, type: i32, access: rw,
                 default: 0}
  0x6402: {<<: *area, name: Work area high limit}

  0x6300: {name: Cam state, when: cams, array: 1, type: u8, access: ro, pdo: transmit}
  0x6301: &cam {name: Cam enable, when: cams, array: 1, type: u8, access: rw, default: 0}
  0x6302: {<<: *cam, name: Cam polarity}
  0x6310: {<<: *cam, name: Cam 1 low limit, type: i32}
  0x6311: {<<: *cam, name: Cam 2 low limit, type: i32}
  0x6312: {<<: *cam, name: Cam 3 low limit, type: i32}
  0x6313: {<<: *cam, name: Cam 4 low limit, type: i32}
  0x6314: {<<: *cam, name: Cam 5 low limit, type: i32}
  0x6315: {<<: *cam, name: Cam 6 low limit, type: i32}
  0x6316: {<<: *cam, name: Cam 7 low limit, type: i32}
  0x6317: {<<: *cam, name: Cam 8 low limit, type: i32}
  0x6320: {<<: *cam, name: Cam 1 high limit, type: i32}
  0x6321: {<<: *cam, name: Cam 2 high limit, type: i32}
  0x6322: {<<: *cam, name: Cam 3 high limit, type: i32}
  0x6323: {<<: *cam, name: Cam 4 high limit, type: i32}
  0x6324: {<<: *cam, name: Cam 5 high limit, type: i32}
  0x6325: {<<: *cam, name: Cam 6 high limit, type: i32}
  0x6326: {<<: *cam, name: Cam 7 high limit, type: i32}
  0x6327: {<<: *cam, name: Cam 8 high limit, type: i32}
  0x6330: {<<: *cam, name: Cam 1 hysteresis, type: u16}
  0x6331: {<<: *cam, name: Cam 2 hysteresis, type: u16}
  0x6332: {<<: *cam, name: Cam 3 hysteresis, type: u16}
  0x6333: {<<: *cam, name: Cam 4 hysteresis, type: u16}
  0x6334: {<<: *cam, name: Cam 5 hysteresis, type: u16}
  0x6335: {<<: *cam, name: Cam 6 hysteresis, type: u16}
  0x6336: {<<: *cam, name: Cam 7 hysteresis, type: u16}
  0x6337: {<<: *cam, name: Cam 8 hysteresis, type: u16}

tpdos:
  1: {map: [0x6004], type: 254, timer-ms: 100}
  2: {map: [0x6004], type: sync}
