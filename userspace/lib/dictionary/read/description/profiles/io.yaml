# SPDX-License-Identifier: LGPL-2.1-or-later
# The objects and default PDOs of CiA 401. io.c has the options, and counts the arrays' entries.

objects:
  0x1029:
    array: 3
    entries:
      2: {name: Output error, limits: [0, 2]}
      3: {name: Input error, limits: [0, 2]}

  # Digital inputs, in each width
  0x6002: &inputs-u8
    {name: Input polarity 8-bit, when: digital-inputs and u8, array: $inputs-8,
     type: u8, access: rw, default: 0}
  0x6003: {<<: *inputs-u8, name: Input filter 8-bit}
  0x6006: {<<: *inputs-u8, name: Event on any change 8-bit, default: 0xFF}
  0x6007: {<<: *inputs-u8, name: Event on rising edge 8-bit}
  0x6008: {<<: *inputs-u8, name: Event on falling edge 8-bit}
  0x6000: {<<: *inputs-u8, name: Read input 8-bit, access: ro, pdo: transmit, default: ~}
  0x6030: &inputs-bool
    {name: Input polarity 1-bit, when: digital-inputs and bool, array: $digital-inputs,
     type: bool, access: rw, default: 0}
  0x6038: {<<: *inputs-bool, name: Input filter 1-bit}
  0x6050: {<<: *inputs-bool, name: Event on any change 1-bit, default: true}
  0x6060: {<<: *inputs-bool, name: Event on rising edge 1-bit}
  0x6070: {<<: *inputs-bool, name: Event on falling edge 1-bit}
  0x6020: {<<: *inputs-bool, name: Read input 1-bit, access: ro, pdo: transmit, default: ~}
  0x6102: &inputs-u16
    {name: Input polarity 16-bit, when: digital-inputs and u16, array: $inputs-16,
     type: u16, access: rw, default: 0}
  0x6103: {<<: *inputs-u16, name: Input filter 16-bit}
  0x6106: {<<: *inputs-u16, name: Event on any change 16-bit, default: 0xFFFF}
  0x6107: {<<: *inputs-u16, name: Event on rising edge 16-bit}
  0x6108: {<<: *inputs-u16, name: Event on falling edge 16-bit}
  0x6100: {<<: *inputs-u16, name: Read input 16-bit, access: ro, pdo: transmit, default: ~}
  0x6122: &inputs-u32
    {name: Input polarity 32-bit, when: digital-inputs and u32, array: $inputs-32,
     type: u32, access: rw, default: 0}
  0x6123: {<<: *inputs-u32, name: Input filter 32-bit}
  0x6126: {<<: *inputs-u32, name: Event on any change 32-bit, default: 0xFFFFFFFF}
  0x6127: {<<: *inputs-u32, name: Event on rising edge 32-bit}
  0x6128: {<<: *inputs-u32, name: Event on falling edge 32-bit}
  0x6120: {<<: *inputs-u32, name: Read input 32-bit, access: ro, pdo: transmit, default: ~}
  0x6005: {name: Digital events, when: digital-inputs, type: bool, access: rw, default: true}

  # Digital outputs, in each width
  0x6202: &outputs-u8
    {name: Output polarity 8-bit, when: digital-outputs and u8, array: $outputs-8,
     type: u8, access: rw, default: 0}
  0x6206: {<<: *outputs-u8, name: Output error mode 8-bit, default: 0xFF}
  0x6207: {<<: *outputs-u8, name: Output error value 8-bit}
  0x6208: {<<: *outputs-u8, name: Output mask 8-bit, default: 0xFF}
  0x6200: {<<: *outputs-u8, name: Write output 8-bit, pdo: receive}
  0x6240: &outputs-bool
    {name: Output polarity 1-bit, when: digital-outputs and bool, array: $digital-outputs,
     type: bool, access: rw, default: 0}
  0x6250: {<<: *outputs-bool, name: Output error mode 1-bit, default: true}
  0x6260: {<<: *outputs-bool, name: Output error value 1-bit}
  0x6270: {<<: *outputs-bool, name: Output mask 1-bit, default: true}
  0x6220: {<<: *outputs-bool, name: Write output 1-bit, pdo: receive}
  0x6302: &outputs-u16
    {name: Output polarity 16-bit, when: digital-outputs and u16, array: $outputs-16,
     type: u16, access: rw, default: 0}
  0x6306: {<<: *outputs-u16, name: Output error mode 16-bit, default: 0xFFFF}
  0x6307: {<<: *outputs-u16, name: Output error value 16-bit}
  0x6308: {<<: *outputs-u16, name: Output mask 16-bit, default: 0xFFFF}
  0x6300: {<<: *outputs-u16, name: Write output 16-bit, pdo: receive}
  0x6322: &outputs-u32
    {name: Output polarity 32-bit, when: digital-outputs and u32, array: $outputs-32,
     type: u32, access: rw, default: 0}
  0x6326: {<<: *outputs-u32, name: Output error mode 32-bit, default: 0xFFFFFFFF}
  0x6327: {<<: *outputs-u32, name: Output error value 32-bit}
  0x6328: {<<: *outputs-u32, name: Output mask 32-bit, default: 0xFFFFFFFF}
  0x6320: {<<: *outputs-u32, name: Write output 32-bit, pdo: receive}

  # Analogue inputs
  0x6400: &sample
    {name: Read analogue input 8-bit, when: analogue-inputs and i8, array: $analogue-inputs,
     type: i8, access: ro, pdo: transmit}
  0x6401: {<<: *sample, name: Read analogue input 16-bit, when: analogue-inputs and i16, type: i16}
  0x6402: {<<: *sample, name: Read analogue input 32-bit, when: analogue-inputs and i32, type: i32}
  0x6403: {<<: *sample, name: Read analogue input real, when: analogue-inputs and f32, type: f32}
  0x6421:
    {name: Analogue triggers, when: analogue-inputs, array: $analogue-inputs, type: u8, access: rw,
     default: 7, limits: [0, 31],
     bits: {0: upper limit, 1: lower limit, 2: delta, 3: negative delta, 4: positive delta}}
  0x6422: {name: Analogue event source, when: analogue-inputs, array: $event-sources, type: u32,
           access: ro, pdo: transmit}
  0x6423: {name: Analogue events, when: analogue-inputs, type: bool, access: rw, default: false}
  0x6424: &trigger
    {name: Upper limit, when: analogue-inputs, array: $analogue-inputs, type: i32, access: rw,
     default: 0}
  0x6425: {<<: *trigger, name: Lower limit}
  0x6426: {<<: *trigger, name: Delta, type: u32}
  0x6427: {<<: *trigger, name: Negative delta, type: u32}
  0x6428: {<<: *trigger, name: Positive delta, type: u32}

  # Analogue outputs
  0x6410: &level
    {name: Write analogue output 8-bit, when: analogue-outputs and i8, array: $analogue-outputs,
     type: i8, access: rw, pdo: receive, default: 0}
  0x6411: {<<: *level, name: Write analogue output 16-bit, when: analogue-outputs and i16, type: i16}
  0x6412: {<<: *level, name: Write analogue output 32-bit, when: analogue-outputs and i32, type: i32}
  0x6413: {<<: *level, name: Write analogue output real, when: analogue-outputs and f32, type: f32}
  0x6443: {name: Analogue error mode, when: analogue-outputs, array: $analogue-outputs, type: u8,
           access: rw, default: 1, limits: [0, 1], values: {0: hold, 1: error value}}
  0x6444: {name: Analogue error value, when: analogue-outputs, array: $analogue-outputs, type: i32,
           access: rw, default: 0}

# Only the channels that exist are mapped, and a PDO with none is left out.
rpdos:
  1: {map: 0x6200:1-8}
  2: {map: 0x6411:1-4}
  3: {map: 0x6411:5-8}
  4: {map: 0x6411:9-12}

tpdos:
  1: {map: 0x6000:1-8}
  2: {map: 0x6401:1-4}
  3: {map: 0x6401:5-8}
  4: {map: 0x6401:9-12}
