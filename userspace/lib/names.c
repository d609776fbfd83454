// SPDX-License-Identifier: LGPL-2.1-or-later
/* Words for the protocol's numbers. */
#include <canopen/names.h>
#include <linux/canopen.h>
#include <linux/canopen_netlink.h>
#include <stddef.h>

struct name {
	uint64_t number;
	const char *text;
};

static const char unknown[] = "unknown";

static const char *find(const struct name *names, uint64_t number)
{
	for (; names->text; names++)
		if (names->number == number)
			return names->text;
	return unknown;
}

const char *canopen_state_name(unsigned int state)
{
	static const struct name names[] = {
		{ CANOPEN_STATE_INITIALISING, "initialising" },
		{ CANOPEN_STATE_STOPPED, "stopped" },
		{ CANOPEN_STATE_OPERATIONAL, "operational" },
		{ CANOPEN_STATE_PRE_OPERATIONAL, "pre-operational" },
		{}
	};

	return find(names, state);
}

const char *canopen_bus_state_name(unsigned int state)
{
	static const struct name names[] = {
		{ CANOPEN_BUS_ACTIVE, "active" },
		{ CANOPEN_BUS_WARNING, "warning" },
		{ CANOPEN_BUS_PASSIVE, "passive" },
		{ CANOPEN_BUS_OFF, "bus-off" },
		{ CANOPEN_BUS_DOWN, "down" },
		{}
	};

	return find(names, state);
}

const char *canopen_watchdog_state_name(unsigned int state)
{
	static const struct name names[] = {
		{ CANOPEN_WATCHDOG_OFF, "off" },
		{ CANOPEN_WATCHDOG_ARMED, "armed" },
		{ CANOPEN_WATCHDOG_TRIPPED, "tripped" },
		{}
	};

	return find(names, state);
}

const char *canopen_led_name(unsigned int pattern)
{
	static const struct name names[] = {
		{ CANOPEN_LED_OFF, "off" },
		{ CANOPEN_LED_ON, "on" },
		{ CANOPEN_LED_FLICKERING, "flickering" },
		{ CANOPEN_LED_BLINKING, "blinking" },
		{ CANOPEN_LED_SINGLE_FLASH, "single-flash" },
		{ CANOPEN_LED_DOUBLE_FLASH, "double-flash" },
		{ CANOPEN_LED_TRIPLE_FLASH, "triple-flash" },
		{ CANOPEN_LED_QUADRUPLE_FLASH, "quadruple-flash" },
		{}
	};

	return find(names, pattern);
}

const char *canopen_event_name(unsigned int type)
{
	static const struct name names[] = {
		{ CANOPEN_EVENT_OVERFLOW, "overflow" },
		{ CANOPEN_EVENT_WRITE, "write" },
		{ CANOPEN_EVENT_RPDO, "rpdo" },
		{ CANOPEN_EVENT_SYNC, "sync" },
		{ CANOPEN_EVENT_STATE, "state" },
		{ CANOPEN_EVENT_RESET, "reset" },
		{ CANOPEN_EVENT_ERROR, "error" },
		{ CANOPEN_EVENT_EMCY, "emcy" },
		{ CANOPEN_EVENT_HEARTBEAT, "heartbeat" },
		{ CANOPEN_EVENT_TIME, "time" },
		{ CANOPEN_EVENT_BUS, "bus" },
		{ CANOPEN_EVENT_ABORT, "abort" },
		{ CANOPEN_EVENT_DICTIONARY, "dictionary" },
		{ CANOPEN_EVENT_UPLOAD, "upload" },
		{ CANOPEN_EVENT_DOWNLOAD, "download" },
		{ CANOPEN_EVENT_SAVE, "save" },
		{ CANOPEN_EVENT_RESTORE, "restore" },
		{ CANOPEN_EVENT_LSS_STORE, "lss-store" },
		{ CANOPEN_EVENT_LSS_BITRATE, "lss-bitrate" },
		{ CANOPEN_EVENT_STORE, "store" },
		{ CANOPEN_EVENT_STREAM_BEGIN, "stream-begin" },
		{ CANOPEN_EVENT_STREAM_DATA, "stream-data" },
		{ CANOPEN_EVENT_STREAM_END, "stream-end" },
		{ CANOPEN_EVENT_STREAM_ABORT, "stream-abort" },
		{}
	};

	return find(names, type);
}

const char *canopen_counter_name(unsigned int counter)
{
	static const struct name names[] = {
		{ CANOPEN_A_COUNTER_RX_FRAMES, "rx_frames" },
		{ CANOPEN_A_COUNTER_RX_BYTES, "rx_bytes" },
		{ CANOPEN_A_COUNTER_TX_FRAMES, "tx_frames" },
		{ CANOPEN_A_COUNTER_TX_BYTES, "tx_bytes" },
		{ CANOPEN_A_COUNTER_TX_DEFERRED, "tx_deferred" },
		{ CANOPEN_A_COUNTER_TX_DROPPED, "tx_dropped" },
		{ CANOPEN_A_COUNTER_SYNCS, "syncs" },
		{ CANOPEN_A_COUNTER_RPDOS, "rpdos" },
		{ CANOPEN_A_COUNTER_RPDO_ERRORS, "rpdo_errors" },
		{ CANOPEN_A_COUNTER_TPDOS, "tpdos" },
		{ CANOPEN_A_COUNTER_SDO_TRANSFERS, "sdo_transfers" },
		{ CANOPEN_A_COUNTER_SDO_ABORTS, "sdo_aborts" },
		{ CANOPEN_A_COUNTER_EMCYS, "emcys" },
		{ CANOPEN_A_COUNTER_BUS_ERRORS, "bus_errors" },
		{ CANOPEN_A_COUNTER_BUS_OVERRUNS, "bus_overruns" },
		{ CANOPEN_A_COUNTER_BUS_OFFS, "bus_offs" },
		{ CANOPEN_A_COUNTER_LATE_TIMERS, "late_timers" },
		{ CANOPEN_A_COUNTER_EVENTS_LOST, "events_lost" },
		{ CANOPEN_A_COUNTER_BAD_COMMITS, "bad_commits" },
		{}
	};

	return find(names, counter);
}

const char *canopen_feature_name(uint64_t feature)
{
	static const struct name names[] = {
		{ CANOPEN_FEATURE_FAILURE_ENTRY, "failure-entry" },
		{ CANOPEN_FEATURE_NOTES, "notes" },
		{ CANOPEN_FEATURE_STORE_REQUESTS, "store-requests" },
		{ CANOPEN_FEATURE_FAIL_SAFE, "fail-safe" },
		{ CANOPEN_FEATURE_STREAMS, "streams" },
		{}
	};

	return find(names, feature);
}

const char *canopen_abort_text(uint32_t code)
{
	static const struct name names[] = {
		{ CANOPEN_ABORT_TOGGLE, "wrong toggle bit" },
		{ CANOPEN_ABORT_TIMEOUT, "timed out" },
		{ CANOPEN_ABORT_COMMAND, "unexpected command" },
		{ CANOPEN_ABORT_BLOCK_SIZE, "wrong block size" },
		{ CANOPEN_ABORT_SEQUENCE, "wrong segment number" },
		{ CANOPEN_ABORT_CRC, "wrong CRC" },
		{ CANOPEN_ABORT_NO_MEMORY, "out of memory" },
		{ CANOPEN_ABORT_ACCESS, "access not possible" },
		{ CANOPEN_ABORT_WRITE_ONLY, "write-only" },
		{ CANOPEN_ABORT_READ_ONLY, "read-only" },
		{ CANOPEN_ABORT_NO_OBJECT, "no such object" },
		{ CANOPEN_ABORT_NOT_MAPPABLE, "not mappable" },
		{ CANOPEN_ABORT_PDO_LENGTH, "mapping too long" },
		{ CANOPEN_ABORT_INCOMPATIBLE, "conflicts with another parameter" },
		{ CANOPEN_ABORT_HARDWARE, "hardware or storage fault" },
		{ CANOPEN_ABORT_TOO_LONG, "data too long" },
		{ CANOPEN_ABORT_TOO_SHORT, "data too short" },
		{ CANOPEN_ABORT_NO_SUBINDEX, "no such sub-index" },
		{ CANOPEN_ABORT_VALUE, "invalid value" },
		{ CANOPEN_ABORT_TOO_HIGH, "value too high" },
		{ CANOPEN_ABORT_TOO_LOW, "value too low" },
		{ CANOPEN_ABORT_GENERAL, "general error" },
		{ CANOPEN_ABORT_APPLICATION, "the application did not take it" },
		{ CANOPEN_ABORT_LOCAL_CONTROL, "under local control" },
		{ CANOPEN_ABORT_STATE, "not in this state" },
		{ CANOPEN_ABORT_NO_DATA, "no data" },
		{}
	};

	return find(names, code);
}

const char *canopen_emcy_text(uint16_t code)
{
	static const struct name codes[] = {
		{ 0, "no error" },
		{ CANOPEN_EMCY_APPLICATION, "application fault" },
		{ CANOPEN_EMCY_SYNC_TIMEOUT, "SYNC timeout" },
		{ CANOPEN_EMCY_OVERRUN, "CAN overrun" },
		{ CANOPEN_EMCY_PASSIVE, "CAN error passive" },
		{ CANOPEN_EMCY_HEARTBEAT, "heartbeat or guarding timeout" },
		{ CANOPEN_EMCY_BUS_OFF, "back from bus-off" },
		{ CANOPEN_EMCY_RPDO_VALUE, "RPDO value refused" },
		{ CANOPEN_EMCY_RPDO_SHORT, "RPDO too short" },
		{ CANOPEN_EMCY_RPDO_LONG, "RPDO too long" },
		{ CANOPEN_EMCY_MPDO_TARGET, "MPDO target missing" },
		{ CANOPEN_EMCY_SYNC_LENGTH, "wrong SYNC length" },
		{ CANOPEN_EMCY_RPDO_TIMEOUT, "RPDO timeout" },
		{}
	};
	static const struct name classes[] = {
		{ 0x1, "generic error" },
		{ 0x2, "current" },
		{ 0x3, "voltage" },
		{ 0x4, "temperature" },
		{ 0x5, "hardware" },
		{ 0x6, "software" },
		{ 0x7, "additional module" },
		{ 0x8, "monitoring" },
		{ 0x9, "external error" },
		{ 0xf, "additional function" },
		{}
	};
	const char *text = find(codes, code);

	if (text != unknown)
		return text;
	return code >= 0xff00 ? "device-specific" : find(classes, code >> 12);
}
