# SPDX-License-Identifier: GPL-2.0
# The dictionary of "canopen-sim io": 32 digital and 12 analogue channels each way, in every width.

identity:
  name: canopen-sim io
  vendor: The canopen project
  order-code: io
  product-code: 401
  revision: 0x00010000

profiles:
  - io:
      digital-inputs: 32
      digital-outputs: 32
      digital-types: [bool, u8, u16, u32]
      analogue-inputs: 12
      analogue-outputs: 12
      analogue-types: [i8, i16, i32, f32]

services: [store]

objects:
  0x1029: {limits: [0, 2]}
