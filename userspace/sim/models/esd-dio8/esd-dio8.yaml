# SPDX-License-Identifier: GPL-2.0
# Model of an esd CAN-CBM-DIO8. Not made or endorsed by the vendor.
# It is one module, with room for three slaves.

include: ../esd-common/esd.yaml

identity: {name: CAN-CBM-DIO8, order-code: esd-dio8}

rpdos:
  1: {map: [0x6200:1]}

tpdos:
  1: {map: [0x6000:1]}

objects:
  0x1000: {default: 0x00030191}
  0x5FA2: {default: 0xD108}
  0x5FED: {default: 0}

  0x6006: {name: Event on any change, array: 4, type: u8, access: rw, default: 0xFF}

  0x6000: {name: Read input 8-bit, array: 4, type: u8, access: ro, pdo: transmit}
  0x6200: {name: Write output 8-bit, array: 4, type: u8, access: rww, default: 0}
  0x6206: {name: Fault mode 8-bit, array: 4, type: u8, access: rw, default: 0xFF}
  0x6207: {name: Fault state 8-bit, array: 4, type: u8, access: rw, default: 0}

  0x6020: {name: Read input 1-bit, array: 32, type: bool, access: ro, pdo: transmit}
  0x6220: {name: Write output 1-bit, array: 32, type: bool, access: rww, default: 0}
  0x6250: {name: Fault mode 1-bit, array: 32, type: bool, access: rw, default: true}
  0x6260: {name: Fault state 1-bit, array: 32, type: bool, access: rw, default: 0}

  0x6100: {name: Read input 16-bit, array: 2, type: u16, access: ro, pdo: transmit}
  0x6300: {name: Write output 16-bit, array: 2, type: u16, access: rww, default: 0}
  0x6306: {name: Fault mode 16-bit, array: 2, type: u16, access: rw, default: 0xFFFF}
  0x6307: {name: Fault state 16-bit, array: 2, type: u16, access: rw, default: 0}

  0x6120: {name: Read input 32-bit, array: 1, type: u32, access: ro, pdo: transmit}
  0x6320: {name: Write output 32-bit, array: 1, type: u32, access: rww, default: 0}
  0x6326: {name: Fault mode 32-bit, array: 1, type: u32, access: rw, default: 0xFFFFFFFF}
  0x6327: {name: Fault state 32-bit, array: 1, type: u32, access: rw, default: 0}
