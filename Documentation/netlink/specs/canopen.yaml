# SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note

name: canopen
protocol: genetlink-legacy
version: 1
uapi-header: linux/canopen_netlink.h
c-family-name: canopen-genl-name
c-version-name: canopen-genl-version
max-by-define: true
kernel-policy: per-op

doc: >-
  The status, the PDOs and the object dictionary of a CANopen node. The node itself is a link:
  see canopen_link.yaml.

definitions:
  -
    name: device-info-max
    type: const
    header: linux/canopen_netlink.h
    value: 8192
  -
    name: name-max
    type: const
    header: linux/canopen_types.h
    value: 255
  -
    name: notes-max
    type: const
    header: linux/canopen_types.h
    value: 8192
  -
    name: feature
    type: flags
    doc: What a module can do beyond release 1.0.
    header: linux/canopen_types.h
    enum-name: canopen-feature
    name-prefix: canopen-feature-
    entries:
      - failure-entry
      - notes
      - store-requests
      - fail-safe
      - streams
  -
    name: state
    type: enum
    doc: NMT states, numbered as in a heartbeat.
    header: linux/canopen_types.h
    enum-name: canopen-state
    name-prefix: canopen-state-
    entries:
      - { name: initialising, value: 0x00 }
      - { name: stopped, value: 0x04 }
      - { name: operational, value: 0x05 }
      - { name: pre-operational, value: 0x7f }
  -
    name: bus-state
    type: enum
    doc: The state of the CAN interface under the node.
    header: linux/canopen_types.h
    enum-name: canopen-bus-state
    name-prefix: canopen-bus-
    entries:
      - active
      - warning
      - passive
      - "off"
      - down
  -
    name: watchdog-state
    type: enum
    doc: The state of the application's watchdog.
    header: linux/canopen_types.h
    enum-name: canopen-watchdog-state
    name-prefix: canopen-watchdog-
    entries:
      - "off"
      - armed
      - tripped
  -
    name: led
    type: enum
    doc: Indicator patterns of CiA 303-3.
    header: linux/canopen_types.h
    enum-name: canopen-led
    name-prefix: canopen-led-
    entries:
      - "off"
      - "on"
      - flickering
      - blinking
      - single-flash
      - double-flash
      - triple-flash
      - quadruple-flash
  -
    name: data-type
    type: enum
    doc: Data types, numbered as in CiA 301.
    header: linux/canopen_types.h
    enum-name: canopen-type
    name-prefix: canopen-type-
    entries:
      - { name: boolean, value: 0x01 }
      - { name: integer8, value: 0x02 }
      - { name: integer16, value: 0x03 }
      - { name: integer32, value: 0x04 }
      - { name: unsigned8, value: 0x05 }
      - { name: unsigned16, value: 0x06 }
      - { name: unsigned32, value: 0x07 }
      - { name: real32, value: 0x08 }
      - { name: visible-string, value: 0x09 }
      - { name: octet-string, value: 0x0a }
      - { name: unicode-string, value: 0x0b }
      - { name: time-of-day, value: 0x0c }
      - { name: time-difference, value: 0x0d }
      - { name: domain, value: 0x0f }
      - { name: integer24, value: 0x10 }
      - { name: real64, value: 0x11 }
      - { name: integer40, value: 0x12 }
      - { name: integer48, value: 0x13 }
      - { name: integer56, value: 0x14 }
      - { name: integer64, value: 0x15 }
      - { name: unsigned24, value: 0x16 }
      - { name: unsigned40, value: 0x18 }
      - { name: unsigned48, value: 0x19 }
      - { name: unsigned56, value: 0x1a }
      - { name: unsigned64, value: 0x1b }
  -
    name: object-code
    type: enum
    doc: Object codes, numbered as in CiA 301.
    header: linux/canopen_types.h
    enum-name: canopen-object-code
    name-prefix: canopen-object-
    entries:
      - { name: domain, value: 2 }
      - { name: deftype, value: 5 }
      - { name: defstruct, value: 6 }
      - { name: var, value: 7 }
      - { name: array, value: 8 }
      - { name: record, value: 9 }
  -
    name: entry-flags
    type: flags
    doc: What the bus may do with an entry, and how to read its numbers.
    header: linux/canopen_types.h
    enum-name: canopen-entry-flags
    name-prefix: canopen-entry-
    entries:
      - read
      - write
      - const
      - rpdo
      - tpdo
      - low-limit
      - high-limit
      - default-node-id
      - low-node-id
      - high-node-id
      - process-input
      - process-output
      - store
      - no-store
      - needs-claim

attribute-sets:
  -
    name: node
    name-prefix: canopen-a-
    attributes:
      -
        name: pad
        type: pad
      -
        name: ifindex
        type: u32
        doc: The node's link.
      -
        name: entry-count
        type: u32
        doc: The number of entries in the dictionary.
      -
        name: device-info
        type: binary
        doc: Bytes that the kernel keeps for tools.
        checks:
          max-len: device-info-max
      -
        name: entry
        type: nest
        nested-attributes: entry
        multi-attr: true
      -
        name: more-default
        type: binary
        doc: Appended to the default of the entry before.
        multi-attr: true
      -
        name: node-id
        type: u8
        doc: 1 to 127, or 255 for none.
      -
        name: state
        type: u8
        enum: state
      -
        name: bus-state
        type: u8
        enum: bus-state
      -
        name: error-register
        type: u8
        doc: The value of 1001h.
      -
        name: run-led
        type: u8
        enum: led
      -
        name: error-led
        type: u8
        enum: led
      -
        name: watchdog
        type: u8
        enum: watchdog-state
      -
        name: agent
        type: flag
        doc: An agent is attached.
      -
        name: counters
        type: nest
        nested-attributes: counter
      -
        name: error
        type: nest
        doc: One for each active error.
        nested-attributes: error
        multi-attr: true
      -
        name: pdo
        type: nest
        nested-attributes: pdo
      -
        name: features
        type: u64
        enum: feature
  -
    name: entry
    name-prefix: canopen-a-entry-
    attributes:
      -
        name: pad
        type: pad
      -
        name: index
        type: u16
      -
        name: subindex
        type: u8
      -
        name: type
        type: u16
        enum: data-type
      -
        name: flags
        type: u32
        enum: entry-flags
      -
        name: object-code
        type: u8
        doc: var if absent.
        enum: object-code
      -
        name: name
        type: string
        checks:
          max-len: name-max
      -
        name: object-name
        type: string
        doc: The name of the entry's array or record.
        checks:
          max-len: name-max
      -
        name: default
        type: binary
        doc: Little-endian bytes. The default is zero or empty if absent.
      -
        name: low-limit
        type: u64
        doc: The value's bits, zero-extended. Comes with the flag low-limit.
      -
        name: high-limit
        type: u64
        doc: The value's bits, zero-extended. Comes with the flag high-limit.
      -
        name: capacity
        type: u32
        doc: The longest string or domain that the entry takes, in bytes.
      -
        name: notes
        type: string
        doc: Text that the kernel keeps for tools, such as a unit. Needs the feature notes.
        checks:
          max-len: notes-max
  -
    name: error
    name-prefix: canopen-a-error-
    attributes:
      -
        name: code
        type: u16
        doc: The EMCY code.
      -
        name: data
        type: binary
        doc: The manufacturer's bytes of the EMCY frame.
        checks:
          exact-len: 5
  -
    name: pdo
    name-prefix: canopen-a-pdo-
    attributes:
      -
        name: pad
        type: pad
      -
        name: number
        type: u16
        doc: From 1.
      -
        name: transmit
        type: flag
        doc: Present for a TPDO.
      -
        name: cob-id
        type: u32
        doc: As in sub-index 1.
      -
        name: type
        type: u8
        doc: The transmission type.
      -
        name: inhibit-time
        type: u32
        doc: In units of 100 us.
      -
        name: event-timer
        type: u32
        doc: In ms.
      -
        name: mpdo
        type: u8
        doc: FEh or FFh. Present only for an MPDO.
      -
        name: frames
        type: u64
        doc: Frames received or produced.
      -
        name: mapping
        type: u32
        doc: index << 16 | sub-index << 8 | bits, for each mapped entry.
        multi-attr: true
  -
    name: counter
    name-prefix: canopen-a-counter-
    attributes:
      -
        name: pad
        type: pad
      -
        name: rx-frames
        type: u64
        doc: Frames addressed to the node.
      -
        name: rx-bytes
        type: u64
      -
        name: tx-frames
        type: u64
        doc: Frames that the CAN interface took.
      -
        name: tx-bytes
        type: u64
      -
        name: tx-deferred
        type: u64
        doc: Times that the CAN interface could take no more.
      -
        name: tx-dropped
        type: u64
        doc: Frames outdated before they left.
      -
        name: syncs
        type: u64
      -
        name: rpdos
        type: u64
      -
        name: rpdo-errors
        type: u64
        doc: RPDOs with a wrong length, value or time.
      -
        name: tpdos
        type: u64
      -
        name: sdo-transfers
        type: u64
      -
        name: sdo-aborts
        type: u64
      -
        name: emcys
        type: u64
      -
        name: bus-errors
        type: u64
        doc: Error frames from the driver.
      -
        name: bus-overruns
        type: u64
      -
        name: bus-offs
        type: u64
      -
        name: late-timers
        type: u64
        doc: Timers that ran over 1 ms late.
      -
        name: events-lost
        type: u64
        doc: Events lost, over all open files.
      -
        name: bad-commits
        type: u64
        doc: Process image commits refused.

operations:
  name-prefix: canopen-cmd-
  enum-name: canopen-command
  list:
    -
      name: get-status
      doc: Get the node's state, active errors and counters, in up to 64 KiB.
      attribute-set: node
      do:
        request:
          attributes:
            - ifindex
        reply:
          attributes:
            - ifindex
            - entry-count
            - node-id
            - state
            - bus-state
            - error-register
            - run-led
            - error-led
            - watchdog
            - agent
            - features
            - counters
            - error
    -
      name: get-pdos
      doc: Get one message for each PDO.
      attribute-set: node
      dump:
        request:
          attributes:
            - ifindex
        reply:
          attributes:
            - pdo
    -
      name: get-dictionary
      doc: >-
        Get the entries. The first message also has the attributes of load-begin. Fails with ESTALE
        if a load is committed meanwhile.
      attribute-set: node
      flags: [admin-perm]
      dump:
        request:
          attributes:
            - ifindex
        reply:
          attributes:
            - entry-count
            - device-info
            - entry
            - more-default
    -
      name: load-begin
      doc: >-
        Begin to load a dictionary of exactly entry-count entries. The rest of the load must come
        from the same socket. The link must be down.
      attribute-set: node
      flags: [admin-perm]
      do:
        request:
          attributes:
            - ifindex
            - entry-count
            - device-info
    -
      name: load-entries
      doc: Add entries, in rising order of index and sub-index. An error ends the load.
      attribute-set: node
      flags: [admin-perm]
      do:
        request:
          attributes:
            - ifindex
            - entry
            - more-default
    -
      name: load-commit
      doc: Replace the node's dictionary with the one loaded.
      attribute-set: node
      flags: [admin-perm]
      do:
        request:
          attributes:
            - ifindex
