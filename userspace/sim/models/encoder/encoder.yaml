# SPDX-License-Identifier: GPL-2.0
# The dictionary of the model "encoder".

identity:
  name: canopen-sim encoder
  vendor: The canopen project
  order-code: encoder
  product-code: 406
  revision: 0x00010000

profiles:
  - encoder:
      resolution: 8192
      turns: 4096
      features: [speed, cams, work-area]
      objects:
        0x6504: {default: 0x0003}
        0x6506: {default: 0x003F}

services: [store]

# Spare ones, for the speed and the cams
tpdos:
  3: {map: [0x6004, 0x6030:1], type: sync, enabled: false}
  4: {map: [0x6300:1], enabled: false}
