# SPDX-License-Identifier: LGPL-2.1-or-later
# The communication objects that every description starts with. device.c supplies the facts.
# A value that changes while the node runs has no default.

objects:
  0x1000: {name: Device type, type: u32, access: ro, default: $device-type}
  0x1001:
    name: Error register
    type: u8
    access: ro
    pdo: transmit
    bits: {0: generic, 1: current, 2: voltage, 3: temperature, 4: communication, 5: profile,
           7: manufacturer}
  0x1003:
    when: error-history
    name: Pre-defined error field
    array: $error-history
    type: u32
    access: ro
    entries:
      0: {name: Number of errors, type: u8, access: rw, download: false}
  0x1005: {name: COB-ID SYNC, type: u32, access: rw, default: 0x80}
  0x1006: {name: Communication cycle period, type: u32, access: rw, default: 0, unit: us}
  0x1007: {name: Synchronous window length, type: u32, access: rw, default: 0, unit: us}
  0x1008: {when: name, name: Manufacturer device name, type: string, access: const, default: $name}
  0x1009: {when: hardware-version, name: Manufacturer hardware version, type: string,
           access: const, default: $hardware-version}
  0x100A: {when: software-version, name: Manufacturer software version, type: string,
           access: const, default: $software-version}
  0x100C: {name: Guard time, type: u16, access: rw, default: 0, unit: ms}
  0x100D: {name: Life time factor, type: u8, access: rw, default: 0}
  0x1010:
    when: store
    name: Store parameters
    array: 3
    type: u32
    access: rw
    download: false
    entries:
      1: {name: Save all parameters}
      2: {name: Save communication parameters}
      3: {name: Save application parameters}
  0x1011:
    when: store
    name: Restore default parameters
    array: 3
    type: u32
    access: rw
    download: false
    entries:
      1: {name: Restore all default parameters}
      2: {name: Restore communication default parameters}
      3: {name: Restore application default parameters}
  0x1012: {when: time, name: COB-ID time stamp, type: u32, access: rw, default: 0x80000100}
  0x1014: {name: COB-ID EMCY, type: u32, access: rw, default: node-id + 0x80}
  0x1015: {name: Inhibit time EMCY, type: u16, access: rw, default: 0, unit: 100 us}
  0x1016: {when: heartbeat-consumers, name: Consumer heartbeat time, array: $heartbeat-consumers,
           type: u32, access: rw, default: 0}
  0x1017: {name: Producer heartbeat time, type: u16, access: rw, default: $heartbeat-ms, unit: ms}
  0x1018:
    name: Identity object
    type: u32
    access: ro
    entries:
      1: {name: Vendor-ID, default: $vendor-id}
      2: {name: Product code, default: $product-code}
      3: {name: Revision number, default: $revision}
      4: {name: Serial number, default: $serial-number}
  0x1019: {name: Synchronous counter overflow value, type: u8, access: rw, default: 0}
  0x1020:
    when: verify-configuration
    name: Verify configuration
    array: 2
    type: u32
    access: rw
    default: 0
    entries:
      1: {name: Configuration date}
      2: {name: Configuration time}
  0x1029:
    name: Error behavior
    array: 1
    type: u8
    access: rw
    default: 0
    values: {0: pre-operational, 1: no change, 2: stopped}
    entries:
      1: {name: Communication error}
  0x1200:
    name: SDO server parameter
    type: u32
    access: ro
    entries:
      1: {name: COB-ID client to server, default: node-id + 0x600}
      2: {name: COB-ID server to client, default: node-id + 0x580}
  $further-sdo-servers:
    name: Further SDO server $n parameter
    access: rw
    entries:
      1: {name: COB-ID client to server, type: u32, default: 0x80000000}
      2: {name: COB-ID server to client, type: u32, default: 0x80000000}
      3: {name: Node-ID of the client, type: u8, default: 0}
  # With no application to take it, an image is refused instead of lost.
  0x1F50: {when: firmware, name: Program data, array: 1, type: domain, access: wo,
           needs-claim: true, store: false, download: false}
  0x1F51: {when: firmware, name: Program control, array: 1, type: u8, access: rw, store: false,
           download: false, values: {0: stopped, 1: started, 2: reset, 3: cleared}}
  0x1F56: {when: firmware, name: Program software identification, array: 1, type: u32, access: ro}
  0x1F57: {when: firmware, name: Flash status identification, array: 1, type: u32, access: ro,
           bits: {0: busy}}
  0x1F80: {when: self-start, name: NMT startup, type: u32, access: rw, default: 0x08}

# Patterns for each PDO, in which $n is its number. pdos.c fills in what the PDO's keys say.
pdo-objects:
  rpdo-communication:
    name: RPDO $n communication parameter
    access: rw
    entries:
      1: &cob-id {name: COB-ID, type: u32}
      2: &type {name: Transmission type, type: u8, default: 255}
      5: &timer {name: Event timer, type: u16, default: 0, unit: ms}
  tpdo-communication:
    name: TPDO $n communication parameter
    access: rw
    entries:
      1: *cob-id
      2: *type
      3: {name: Inhibit time, type: u16, default: 0, unit: 100 us}
      5: *timer
      6: {name: SYNC start value, type: u8, default: 0}
  rpdo-mapping: &mapping
    name: RPDO $n mapping parameter
    type: u32
    access: rw
    default: 0
    entries:
      0: {name: Number of mapped objects, type: u8}
      1-64: {name: Mapped object $n}
  tpdo-mapping:
    <<: *mapping
    name: TPDO $n mapping parameter
