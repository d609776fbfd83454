# SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note

name: canopen-link
protocol: netlink-raw
protonum: 0

doc: >-
  The part of rtnetlink that creates, changes and deletes a link of kind "canopen". Replies also
  hold the attributes that every link has, which the kernel's rt_link.yaml describes.

definitions:
  -
    name: ifinfomsg
    type: struct
    members:
      - { name: ifi-family, type: u8 }
      - { name: pad, type: pad, len: 1 }
      - { name: ifi-type, type: u16 }
      - { name: ifi-index, type: s32 }
      - { name: ifi-flags, type: u32 }
      - { name: ifi-change, type: u32 }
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
    name: tolerance
    type: flags
    doc: What a node accepts although CiA 301 refuses it.
    header: linux/canopen_netlink.h
    enum-name: canopen-tolerance
    name-prefix: canopen-tolerate-
    entries:
      - long-write
      - count-first
      - live-mapping
      - fixed-count
      - no-bit-length
      - live-cob-id
      - restricted-cob-id
      - bare-cob-id
      - answer-rpdo
      - short-rpdo
      - long-rpdo
      - live-inhibit
      - quiet-errors
  -
    name: application
    type: enum
    doc: Whether a node may run with no application behind it.
    header: linux/canopen_netlink.h
    enum-name: canopen-application
    name-prefix: canopen-application-
    entries: [optional, required]

attribute-sets:
  -
    name: link
    name-prefix: ifla-
    attributes:
      -
        name: ifname
        type: string
        value: 3
      -
        name: link
        type: u32
        doc: The index of the CAN interface.
        value: 5
      -
        name: linkinfo
        type: nest
        value: 18
        nested-attributes: linkinfo
  -
    name: linkinfo
    name-prefix: ifla-info-
    attributes:
      -
        name: kind
        type: string
      -
        name: data
        type: sub-message
        sub-message: linkinfo-data
        selector: kind
      -
        name: xstats
        type: binary
        doc: The attributes of the set "counter" in canopen.yaml.
  -
    name: settings
    name-prefix: ifla-canopen-
    attributes:
      -
        name: node-id
        type: u8
        doc: 1 to 127, or 255 for none, which is the default. Changes only while the link is down.
      -
        name: priority
        type: u32
        doc: The SCHED_FIFO priority of the timer thread; 50 by default.
        checks:
          min: 1
          max: 99
      -
        name: cpu
        type: s32
        doc: The timer thread's CPU, or -1 for any, which is the default.
      -
        name: time-interval
        type: u32
        doc: The ms between TIME frames while 1012h says produce; 1000 by default.
      -
        name: state
        type: u8
        doc: Read-only.
        enum: state
      -
        name: tolerances
        type: u32
        doc: All that are to be on; none by default.
        enum: tolerance
      -
        name: application
        type: u8
        doc: Optional by default.
        enum: application

sub-messages:
  -
    name: linkinfo-data
    formats:
      -
        value: canopen
        attribute-set: settings

operations:
  enum-model: directional
  name-prefix: rtm-
  fixed-header: ifinfomsg
  list:
    -
      name: newlink
      doc: Create a node with NLM_F_CREATE, or change a node's settings.
      attribute-set: link
      do:
        request:
          value: 16
          attributes: [ifname, link, linkinfo]
    -
      name: dellink
      doc: Delete a node.
      attribute-set: link
      do:
        request:
          value: 17
          attributes: [ifname]
    -
      name: getlink
      doc: Get a node's settings.
      attribute-set: link
      do:
        request:
          value: 18
          attributes: [ifname]
        reply:
          value: 16
          attributes: [ifname, link, linkinfo]
