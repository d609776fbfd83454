# SPDX-License-Identifier: GPL-2.0
# Model of an esd CAN-CBM-AO4. Not made or endorsed by the vendor.

include: ../esd-common/esd.yaml

identity: {name: CAN-CBM-AO4, order-code: esd-ao4}

rpdos:
  1: {map: [Write analogue output]}

objects:
  0x1000: {default: 0x00080191}
  0x5D7F: {name: Code 640 present level, array: 4, type: i16, access: rww, pdo: none, default: 0}
  0x5FA2: {default: 0xA004}
  0x5FED: {default: 0x40}
  0x6411: {name: Write analogue output, array: 4, type: i16, access: rw, default: 0}
  0x6443: {name: Fault mode, array: 4, type: u16, access: rw, default: 0, limits: [0, 2]}
  0x6444: {name: Fault and power-on value, array: 4, type: i16, access: rw, default: 0}
