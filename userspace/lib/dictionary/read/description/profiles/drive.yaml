# SPDX-License-Identifier: LGPL-2.1-or-later
# The objects and default PDOs of one CiA 402 axis. drive.c has the options.
# The defaults suit a small servo motor with 4096 increments a revolution.

objects:
  # State and modes
  0x6007: {name: Abort connection option code, type: i16, access: rw, default: 1,
           values: {0: no action, 1: fault, 2: disable voltage, 3: quick stop}}
  0x603F: {name: Error code, type: u16, access: ro, pdo: transmit}
  0x6040:
    {name: Controlword, type: u16, access: rw, pdo: receive, default: 0,
     bits: {0: switch on, 1: enable voltage, 2: quick stop, 3: enable operation, 7: fault reset,
            8: halt}}
  0x6041:
    {name: Statusword, type: u16, access: ro, pdo: transmit,
     bits: {0: ready to switch on, 1: switched on, 2: operation enabled, 3: fault,
            4: voltage enabled, 5: quick stop, 6: switch on disabled, 7: warning, 9: remote,
            10: target reached, 11: internal limit active}}
  0x605A: {name: Quick stop option code, type: i16, access: rw, default: 2}
  0x605B: {name: Shutdown option code, type: i16, access: rw, default: 0}
  0x605C: {name: Disable operation option code, type: i16, access: rw, default: 1}
  0x605D: {name: Halt option code, type: i16, access: rw, default: 1}
  0x605E: {name: Fault reaction option code, type: i16, access: rw, default: 2}
  0x6060:
    {name: Modes of operation, type: i8, access: rw, pdo: receive, default: 0,
     values: &modes {0: none, 1: profile-position, 2: velocity, 3: profile-velocity,
                     4: profile-torque, 6: homing, 7: interpolated-position, 8: cyclic-position,
                     9: cyclic-velocity, 10: cyclic-torque}}
  0x6061: {name: Modes of operation display, type: i8, access: ro, pdo: transmit, values: *modes}
  0x6502: {name: Supported drive modes, type: u32, access: ro, default: $modes}

  # What every mode measures
  0x6063: {name: Position actual internal value, type: i32, access: ro, pdo: transmit}
  0x6064: {name: Position actual value, type: i32, access: ro, pdo: transmit}
  0x606C: {name: Velocity actual value, type: i32, access: ro, pdo: transmit}
  0x6077: {name: Torque actual value, type: i16, access: ro, pdo: transmit}
  0x6078: {name: Current actual value, type: i16, access: ro, pdo: transmit}
  0x60FD: {name: Digital inputs, type: u32, access: ro, pdo: transmit,
           bits: {0: negative limit, 1: positive limit, 2: home switch}}
  0x60FE:
    name: Digital outputs
    array: 2
    type: u32
    access: rw
    entries:
      1: {name: Physical outputs, pdo: receive, default: 0}
      2: {name: Bit mask, default: 0xFFFFFFFF}

  # Limits and ramps of every mode
  0x6072: {name: Max torque, type: u16, access: rw, pdo: receive, default: 3000}
  0x6073: {name: Max current, type: u16, access: rw, default: 3000}
  0x6075: {name: Motor rated current, type: u32, access: rw, default: 2000, unit: mA}
  0x6076: {name: Motor rated torque, type: u32, access: rw, default: 500, unit: mNm}
  0x60E0: {name: Positive torque limit value, type: u16, access: rw, pdo: receive, default: 3000}
  0x60E1: {name: Negative torque limit value, type: u16, access: rw, pdo: receive, default: 3000}
  0x607B:
    name: Position range limit
    array: 2
    type: i32
    access: rw
    entries:
      1: {name: Min position range limit, default: -2147483648}
      2: {name: Max position range limit, default: 2147483647}
  0x607C: {name: Home offset, type: i32, access: rw, default: 0}
  0x607D:
    name: Software position limit
    array: 2
    type: i32
    access: rw
    entries:
      1: {name: Min position limit, default: -2147483648}
      2: {name: Max position limit, default: 2147483647}
  0x607F: {name: Max profile velocity, type: u32, access: rw, default: 400000}
  0x6080: {name: Max motor speed, type: u32, access: rw, default: 6000, unit: rpm}
  0x6083: {name: Profile acceleration, type: u32, access: rw, pdo: receive, default: 500000}
  0x6084: {name: Profile deceleration, type: u32, access: rw, pdo: receive, default: 500000}
  0x6085: {name: Quick stop deceleration, type: u32, access: rw, default: 2000000}
  0x60C5: {name: Max acceleration, type: u32, access: rw, default: 5000000}
  0x60C6: {name: Max deceleration, type: u32, access: rw, default: 5000000}

  # Units
  0x607E: {name: Polarity, type: u8, access: rw, default: 0, bits: {6: velocity, 7: position}}
  0x608F:
    name: Position encoder resolution
    array: 2
    type: u32
    access: rw
    entries:
      1: {name: Encoder increments, default: 4096}
      2: {name: Motor revolutions, default: 1}
  0x6091:
    name: Gear ratio
    array: 2
    type: u32
    access: rw
    entries:
      1: {name: Motor revolutions, default: 1}
      2: {name: Shaft revolutions, default: 1}
  0x6092:
    name: Feed constant
    array: 2
    type: u32
    access: rw
    entries:
      1: {name: Feed, default: 4096}
      2: {name: Shaft revolutions, default: 1}
  0x6093: &ratio
    when: factors
    name: Position factor
    array: 2
    type: u32
    access: rw
    default: 1
    entries:
      1: {name: Numerator}
      2: {name: Divisor}
  0x6094: {<<: *ratio, name: Velocity encoder factor}
  0x6097: {<<: *ratio, name: Acceleration factor}
  0x60A8: {when: codes, name: SI unit position, type: u32, access: rw, default: 0x00B50000}
  0x60A9: {when: codes, name: SI unit velocity, type: u32, access: rw, default: 0x00B50300}
  0x60AA: {when: codes, name: SI unit acceleration, type: u32, access: rw, default: 0x00B55700}
  0x60AB: {when: codes, name: SI unit jerk, type: u32, access: rw, default: 0x00B5A000}

  # A brake's delays, and an absolute encoder's home
  $timing-record:
    when: brake
    name: Brake timing
    type: u16
    access: rw
    entries:
      1: {name: Release delay, default: 50, unit: ms}
      2: {name: Apply delay, default: 50, unit: ms}
      3: {name: Stage timeout, default: 5000, unit: ms}
  $home-record:
    when: absolute
    name: Stored home
    entries:
      1: {name: Homed, type: u8, access: ro, store: true, default: 0}
      2: {name: Home in increments, type: f64, access: ro, store: true, default: 0}
      3: {name: Position at home, type: i32, access: ro, store: true, default: 0}

  # Touch probes
  0x60B8: {when: probes, name: Touch probe function, type: u16, access: rw, pdo: receive,
           store: false, default: 0}
  0x60B9: {when: probes, name: Touch probe status, type: u16, access: ro, pdo: transmit}
  0x60D0:
    when: probes
    name: Touch probe source
    array: $probes
    type: i16
    access: rw
    entries:
      1: {name: Touch probe 1 source, default: 1}
      2: {when: second-probe, name: Touch probe 2 source, default: 2}
  0x60BA: {when: probes, name: Touch probe 1 positive edge, type: i32, access: ro,
           pdo: transmit}
  0x60BB: {when: probes, name: Touch probe 1 negative edge, type: i32, access: ro,
           pdo: transmit}
  0x60D5: {when: probes, name: Touch probe 1 positive edge counter, type: u16,
           access: ro, pdo: transmit}
  0x60D6: {when: probes, name: Touch probe 1 negative edge counter, type: u16,
           access: ro, pdo: transmit}
  0x60BC: {when: second-probe, name: Touch probe 2 positive edge, type: i32, access: ro,
           pdo: transmit}
  0x60BD: {when: second-probe, name: Touch probe 2 negative edge, type: i32, access: ro,
           pdo: transmit}
  0x60D7: {when: second-probe, name: Touch probe 2 positive edge counter, type: u16,
           access: ro, pdo: transmit}
  0x60D8: {when: second-probe, name: Touch probe 2 negative edge counter, type: u16,
           access: ro, pdo: transmit}

  # The modes that control the position
  0x6062:
    {when: &position [profile-position, homing, interpolated-position, cyclic-position],
     name: Position demand value, type: i32, access: ro, pdo: transmit}
  0x6065: {when: *position, name: Following error window, type: u32, access: rw, default: 4096}
  0x6066: {when: *position, name: Following error time out, type: u16, access: rw, default: 50,
           unit: ms}
  0x6067: {when: *position, name: Position window, type: u32, access: rw, default: 2}
  0x6068: {when: *position, name: Position window time, type: u16, access: rw, default: 20,
           unit: ms}
  0x60F4: {when: *position, name: Following error actual value, type: i32, access: ro,
           pdo: transmit}
  0x607A: {when: &target-position [profile-position, cyclic-position], name: Target position,
           type: i32, access: rw, pdo: receive, default: 0}

  # Profile position
  0x6081: {when: profile-position, name: Profile velocity, type: u32, access: rw, pdo: receive,
           default: 50000}
  0x6082: {when: profile-position, name: End velocity, type: u32, access: rw, pdo: receive,
           default: 0}
  0x6086: {when: &ramps [profile-position, profile-velocity], name: Motion profile type, type: i16,
           access: rw, default: 0, values: {0: linear, 3: jerk-limited}}
  0x60A3: {when: *ramps, name: Profile jerk use, type: u8, access: rw, default: 1}
  0x60A4:
    when: *ramps
    name: Profile jerk
    array: 1
    entries:
      1: {name: Profile jerk 1, type: u32, access: rw, default: 10000000}
  0x60F2: {when: profile-position, name: Positioning option code, type: u16, access: rw, default: 0}

  # The modes that control the velocity
  0x606B: {when: &speed [profile-velocity, cyclic-velocity], name: Velocity demand value,
           type: i32, access: ro, pdo: transmit}
  0x606D: {when: *speed, name: Velocity window, type: u16, access: rw, default: 20}
  0x606E: {when: *speed, name: Velocity window time, type: u16, access: rw, default: 20, unit: ms}
  0x606F: {when: *speed, name: Velocity threshold, type: u16, access: rw, default: 20}
  0x6070: {when: *speed, name: Velocity threshold time, type: u16, access: rw, default: 0, unit: ms}
  0x60F8: {when: *speed, name: Max slippage, type: i32, access: rw, default: 20000}
  0x60FF: {when: *speed, name: Target velocity, type: i32, access: rw, pdo: receive, default: 0}

  # The modes that control the torque
  0x6071: {when: &torque [profile-torque, cyclic-torque], name: Target torque, type: i16,
           access: rw, pdo: receive, default: 0}
  0x6074: {when: *torque, name: Torque demand, type: i16, access: ro, pdo: transmit}
  0x6087: {when: *torque, name: Torque slope, type: u32, access: rw, pdo: receive, default: 5000}
  0x6088: {when: *torque, name: Torque profile type, type: i16, access: rw, default: 0}

  # Velocity mode
  0x6042: {when: velocity, name: vl target velocity, type: i16, access: rw, pdo: receive, default: 0}
  0x6043: {when: velocity, name: vl velocity demand, type: i16, access: ro, pdo: transmit}
  0x6044: {when: velocity, name: vl velocity actual value, type: i16, access: ro, pdo: transmit}
  0x6046:
    when: velocity
    name: vl velocity min max amount
    array: 2
    type: u32
    access: rw
    entries:
      1: {name: vl velocity min amount, default: 0}
      2: {name: vl velocity max amount, default: 3000}
  0x6048: &ramp
    when: velocity
    name: vl velocity acceleration
    access: rw
    default: [3000, 1]
    entries:
      1: {name: Delta speed, type: u32}
      2: {name: Delta time, type: u16, unit: s}
  0x6049: {<<: *ramp, name: vl velocity deceleration}
  0x604A: {<<: *ramp, name: vl velocity quick stop, default: [12000, 1]}
  0x604B: &factor
    when: velocity
    name: vl set-point factor
    array: 2
    type: i16
    access: rw
    default: 1
    entries:
      1: {name: Numerator}
      2: {name: Denominator}
  0x604C: {<<: *factor, name: vl dimension factor, type: i32}

  # Homing. Method 37 takes the present position as home, so by default nothing moves.
  0x6098: {when: homing, name: Homing method, type: i8, access: rw, default: 37}
  0x6099:
    when: homing
    name: Homing speeds
    array: 2
    type: u32
    access: rw
    entries:
      1: {name: Speed during search for switch, default: 50000}
      2: {name: Speed during search for zero, default: 5000}
  0x609A: {when: homing, name: Homing acceleration, type: u32, access: rw, default: 500000}
  # The library fills this in. It has 32 methods, and a manufacturer may add some.
  0x60E3: {when: homing, name: Supported homing methods, array: 36, type: i8, access: ro}

  # The cyclic and interpolated modes
  0x60B0: {when: cyclic-position, name: Position offset, type: i32, access: rw, pdo: receive,
           default: 0}
  0x60B1: {when: [cyclic-position, cyclic-velocity], name: Velocity offset, type: i32, access: rw,
           pdo: receive, default: 0}
  0x60B2: {when: [cyclic-position, cyclic-velocity, cyclic-torque], name: Torque offset, type: i16,
           access: rw, pdo: receive, default: 0}
  0x60C0: {when: interpolated-position, name: Interpolation sub mode select, type: i16, access: rw,
           default: 0}
  0x60C1:
    when: interpolated-position
    name: Interpolation data record
    array: 1
    entries:
      1: {name: Set-point, type: i32, access: rw, pdo: receive, default: 0}
  0x60C2:
    when: [interpolated-position, cyclic-position, cyclic-velocity, cyclic-torque]
    name: Interpolation time period
    access: rw
    entries:
      1: {name: Interpolation time period value, type: u8, default: 1}
      2: {name: Interpolation time index, type: i8, default: -3}
  0x60C4:
    when: interpolated-position
    name: Interpolation data configuration
    entries:
      1: {name: Maximum buffer size, type: u32, access: ro, default: 16}
      2: {name: Actual buffer size, type: u32, access: rw, default: 1, limits: [1, 16]}
      3: {name: Buffer organization, type: u8, access: rw, default: 0}
      5: {name: Size of data record, type: u8, access: ro, default: 4}
      6: {name: Buffer clear, type: u8, access: rw, default: 1}

rpdos:
  1: {map: [0x6040]}
  2: {map: [0x6040, 0x6060]}
  3: {map: [0x6040, 0x607A], when: *target-position}
  4: {map: [0x6040, 0x60FF], when: *speed}
  5: {map: [0x6040, 0x6071], when: *torque}
  6: {map: [0x6040, 0x6042], when: velocity}

tpdos:
  1: {map: [0x6041], timer-ms: 100}
  2: {map: [0x6041, 0x6061], timer-ms: 100}
  3: {map: [0x6041, 0x6064], type: sync}
  4: {map: [0x6041, 0x606C], type: sync}
  5: {map: [0x6041, 0x6077], type: sync, when: *torque}
  6: {map: [0x6041, 0x6044], type: sync, when: velocity}
