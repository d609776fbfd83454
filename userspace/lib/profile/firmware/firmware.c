// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Program download. A master stops the program, clears it, sends an image and starts it:
 *
 *	running --stop--> stopped --clear--> cleared --image--> stopped --start--> running
 *
 * Clearing only permits a download. The old program stays until the application has installed the
 * new one, so a master may start it again after any failure.
 *
 * The node itself answers reads of 1F51h, 1F56h and 1F57h, and keeps their values over a reset.
 * That lets this code wait for the disk, or for an installation, while the master polls. Whatever
 * the master may read after a reply is therefore published before the reply.
 */
#include <canopen/event.h>
#include <canopen/firmware.h>
#include <stdlib.h>

#include "../profile.h"
#include "disk.h"

#define KEY_DATA	CANOPEN_KEY(CANOPEN_INDEX_PROGRAM_DATA, 1)
#define KEY_CONTROL	CANOPEN_KEY(CANOPEN_INDEX_PROGRAM_CONTROL, 1)
#define KEY_IDENTITY	CANOPEN_KEY(CANOPEN_INDEX_PROGRAM_IDENTITY, 1)
#define KEY_STATUS	CANOPEN_KEY(CANOPEN_INDEX_PROGRAM_STATUS, 1)

#define CONTROL_CONFIRM	0x80	/* Zephyr's runner ends with this, to keep the new image */
#define ERROR_MAX	127
#define PATIENCE_MS	10000
#define CRC32_REVERSED	0xedb88320

#define HARDWARE_FIRST_SIZE \
	(offsetof(struct canopen_firmware_hardware, start) + sizeof(void (*)(void)))

struct canopen_firmware {
	struct profile base;
	struct canopen_firmware_hardware hardware;
	struct firmware_disk disk;

	uint8_t program;	/* 1F51h */
	uint32_t identity;	/* 1F56h */
	uint8_t error;		/* of 1F57h */
	bool busy;		/* an image arrives, or is being installed */
	bool is_new;		/* an image has been installed, and not yet started */

	uint32_t received;
	uint32_t crc;
	uint32_t crc_table[256];
	uint8_t piece[CANOPEN_STREAM_PIECE_MAX];
};

static const struct {
	int key;
	unsigned int flags;
} claims[] = {
	{ KEY_DATA, CANOPEN_CLAIM_DOWNLOAD | CANOPEN_CLAIM_STREAM },
	{ KEY_CONTROL, CANOPEN_CLAIM_DOWNLOAD | CANOPEN_CLAIM_KEEP },
	{ KEY_IDENTITY, CANOPEN_CLAIM_DOWNLOAD | CANOPEN_CLAIM_KEEP },
	{ KEY_STATUS, CANOPEN_CLAIM_DOWNLOAD | CANOPEN_CLAIM_KEEP },
};

#define CLAIM_COUNT (sizeof(claims) / sizeof(*claims))

/* The CRC-32 of zlib and Ethernet. Ten lines here spare every application another library. */
static void crc_prepare(struct canopen_firmware *firmware)
{
	for (uint32_t byte = 0; byte < 256; byte++) {
		uint32_t crc = byte;

		for (int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? CRC32_REVERSED : 0);
		firmware->crc_table[byte] = crc;
	}
}

static void crc_add_piece(struct canopen_firmware *firmware, size_t size)
{
	uint32_t crc = ~firmware->crc;

	for (size_t i = 0; i < size; i++)
		crc = crc >> 8 ^ firmware->crc_table[(crc ^ firmware->piece[i]) & 0xff];
	firmware->crc = ~crc;
}

static int publish(struct canopen_firmware *firmware)
{
	uint32_t status = firmware->error << CANOPEN_PROGRAM_ERROR_SHIFT |
			  (firmware->busy ? CANOPEN_PROGRAM_BUSY : 0);
	const struct canopen_value records[] = {
		profile_record(KEY_CONTROL, sizeof(firmware->program), firmware->program, 0),
		profile_record(KEY_IDENTITY, sizeof(firmware->identity), firmware->identity, 0),
		profile_record(KEY_STATUS, sizeof(status), status, 0),
	};

	return canopen_profile_write(&firmware->base, records, sizeof(records) / sizeof(*records));
}

static int answer(struct canopen_firmware *firmware, const struct canopen_event *request,
		  uint32_t abort_code)
{
	return publish(firmware) ?: canopen_reply(firmware->base.device, request, abort_code);
}

static void start_program(struct canopen_firmware *firmware)
{
	if (firmware->program != CANOPEN_PROGRAM_RUNNING && firmware->hardware.start)
		firmware->hardware.start(firmware->hardware.context, firmware->is_new);
	firmware->program = CANOPEN_PROGRAM_RUNNING;
	firmware->is_new = false;
}

/* The start function may never return, so the master is answered first. */
static int obey_start(struct canopen_firmware *firmware, const struct canopen_event *request)
{
	int result = canopen_reply(firmware->base.device, request, 0);
	bool is_new = firmware->is_new;

	if (result)
		return result;
	start_program(firmware);
	/* A master knows by the boot-up frame that the new program runs. */
	result = is_new ? canopen_nmt(firmware->base.device, CANOPEN_NMT_RESET_NODE) : 0;
	return result == -ENETDOWN ? 0 : result;
}

/* Carries out any command but a start. Returns an abort code, or 0. */
static uint32_t obey(struct canopen_firmware *firmware, uint64_t command)
{
	bool running = firmware->program == CANOPEN_PROGRAM_RUNNING;

	switch (command) {
	case CANOPEN_PROGRAM_STOPPED:
		if (running && firmware->hardware.stop &&
		    firmware->hardware.stop(firmware->hardware.context))
			return CANOPEN_ABORT_STATE;
		break;
	case CANOPEN_PROGRAM_CLEARED:
		if (running)
			return CANOPEN_ABORT_STATE;
		canopen_disk_discard(&firmware->disk);
		firmware->error = CANOPEN_FIRMWARE_OK;
		break;
	case CONTROL_CONFIRM:
		return 0;
	default:
		return CANOPEN_ABORT_VALUE;
	}
	firmware->program = command;
	return 0;
}

static int control(struct canopen_firmware *firmware, const struct canopen_event *request)
{
	struct canopen_device *device = firmware->base.device;
	struct canopen_info info;
	/* A command that the master has given up on, as during an installation, is not obeyed. */
	int result = canopen_read_offer(device, request, firmware->piece, sizeof(uint8_t));

	if (result >= 0)
		result = canopen_get_info(device, &info);
	if (result)
		return result;
	if (info.state != CANOPEN_STATE_PRE_OPERATIONAL || firmware->busy)
		return canopen_reply(device, request, CANOPEN_ABORT_STATE);
	if (request->object.value == CANOPEN_PROGRAM_RUNNING)
		return obey_start(firmware, request);
	/* An accepted command becomes the entry's value, which must go on showing the state. */
	return answer(firmware, request, obey(firmware, request->object.value)) ?:
	       publish(firmware);
}

/* The program stays cleared, because masters try again without clearing it anew. */
static void give_up(struct canopen_firmware *firmware, uint8_t error)
{
	canopen_disk_discard(&firmware->disk);
	firmware->busy = false;
	firmware->error = error;
}

static int refuse(struct canopen_firmware *firmware, const struct canopen_event *request,
		  uint8_t error, uint32_t abort_code)
{
	give_up(firmware, error);
	return answer(firmware, request, abort_code);
}

static int begin_image(struct canopen_firmware *firmware, const struct canopen_event *request)
{
	int result;

	if (firmware->program != CANOPEN_PROGRAM_CLEARED)
		return refuse(firmware, request, CANOPEN_FIRMWARE_NOT_CLEARED, CANOPEN_ABORT_STATE);
	if (request->object.size > firmware->hardware.limit)
		return refuse(firmware, request, CANOPEN_FIRMWARE_BAD_ADDRESS,
			      CANOPEN_ABORT_TOO_LONG);
	if (canopen_disk_begin(&firmware->disk, request->object.size))
		return refuse(firmware, request, CANOPEN_FIRMWARE_WRITE_FAILED,
			      CANOPEN_ABORT_HARDWARE);
	firmware->busy = true;
	firmware->error = CANOPEN_FIRMWARE_OK;
	firmware->received = 0;
	firmware->crc = 0;
	result = answer(firmware, request, 0);
	/* From here on a power cut is remembered. A disk that fails now fails again later. */
	canopen_disk_sync_directory(&firmware->disk);
	return result;
}

/* Returns the error for 1F57h. */
static uint8_t install(struct canopen_firmware *firmware)
{
	uint32_t identity = firmware->crc;
	int error;

	if (canopen_disk_finish(&firmware->disk))
		return CANOPEN_FIRMWARE_WRITE_FAILED;
	error = firmware->hardware.install(firmware->hardware.context, firmware->disk.image,
					   &identity);
	if (error)
		return error > 0 && error <= ERROR_MAX ? error : CANOPEN_FIRMWARE_UNSPECIFIED;
	firmware->is_new = true;
	if (canopen_disk_commit(&firmware->disk, identity))
		return CANOPEN_FIRMWARE_WRITE_FAILED;
	firmware->identity = identity;
	return CANOPEN_FIRMWARE_OK;
}

/* The last segment is confirmed at once. The master learns the outcome from 1F57h. */
static int end_image(struct canopen_firmware *firmware, const struct canopen_event *request)
{
	uint8_t error;
	int result;

	if (!firmware->received)
		return refuse(firmware, request, CANOPEN_FIRMWARE_UNKNOWN_FORMAT,
			      CANOPEN_ABORT_TOO_SHORT);
	result = canopen_reply(firmware->base.device, request, 0);
	if (result)
		return result;
	error = install(firmware);
	if (error) {
		give_up(firmware, error);
	} else {
		firmware->busy = false;
		firmware->program = CANOPEN_PROGRAM_STOPPED;
	}
	return publish(firmware);
}

static int take_piece(struct canopen_firmware *firmware, const struct canopen_event *request)
{
	struct canopen_device *device = firmware->base.device;
	ssize_t size = canopen_read_offer(device, request, firmware->piece,
					  sizeof(firmware->piece));

	if (size < 0)
		return size;
	if (!firmware->busy || request->object.value != firmware->received)
		return refuse(firmware, request, CANOPEN_FIRMWARE_BROKEN_OFF,
			      CANOPEN_ABORT_APPLICATION);
	if ((size_t)size > firmware->hardware.limit - firmware->received)
		return refuse(firmware, request, CANOPEN_FIRMWARE_BAD_ADDRESS,
			      CANOPEN_ABORT_TOO_LONG);
	if (canopen_disk_append(&firmware->disk, firmware->piece, size))
		return refuse(firmware, request, CANOPEN_FIRMWARE_WRITE_FAILED,
			      CANOPEN_ABORT_HARDWARE);
	firmware->received += size;
	crc_add_piece(firmware, size);
	if (request->type == CANOPEN_EVENT_STREAM_END)
		return end_image(firmware, request);
	return canopen_reply(device, request, 0);
}

static int break_off(struct canopen_firmware *firmware, uint32_t abort_code)
{
	if (!firmware->busy)
		return 0;
	give_up(firmware, abort_code == CANOPEN_ABORT_CRC ? CANOPEN_FIRMWARE_BAD_IMAGE :
							    CANOPEN_FIRMWARE_BROKEN_OFF);
	return publish(firmware);
}

static bool is_our_request(const struct canopen_event *event)
{
	if (event->type != CANOPEN_EVENT_DOWNLOAD &&
	    (event->type < CANOPEN_EVENT_STREAM_BEGIN || event->type > CANOPEN_EVENT_STREAM_ABORT))
		return false;
	for (size_t i = 0; i < CLAIM_COUNT; i++)
		if (claims[i].key == (int)CANOPEN_KEY(event->object.index, event->object.subindex))
			return true;
	return false;
}

static int serve(struct canopen_firmware *firmware, const struct canopen_event *request)
{
	switch (request->type) {
	case CANOPEN_EVENT_STREAM_BEGIN:
		return begin_image(firmware, request);
	case CANOPEN_EVENT_STREAM_DATA:
	case CANOPEN_EVENT_STREAM_END:
		return take_piece(firmware, request);
	case CANOPEN_EVENT_STREAM_ABORT:
		return break_off(firmware, request->object.value);
	}
	if (request->object.index == CANOPEN_INDEX_PROGRAM_CONTROL)
		return control(firmware, request);
	return canopen_reply(firmware->base.device, request, CANOPEN_ABORT_READ_ONLY);
}

int canopen_firmware_event(struct canopen_firmware *firmware, const struct canopen_event *event)
{
	int result;

	/* As after a power cycle, the program runs: the one that 1F56h names. */
	if (event->type == CANOPEN_EVENT_RESET && event->nmt.command == CANOPEN_NMT_RESET_NODE) {
		start_program(firmware);
		return break_off(firmware, 0) ?: publish(firmware);
	}
	if (!is_our_request(event))
		return 0;
	/* A stream whose request has gone stale ends with an event of its own. */
	result = serve(firmware, event);
	return result < 0 && result != -ESTALE ? result : 1;
}

static int firmware_event(struct profile *profile, const struct canopen_event *event)
{
	return canopen_firmware_event(profile_owner(profile, struct canopen_firmware), event);
}

static int firmware_step(struct profile *profile, int64_t elapsed_ns __attribute__((unused)))
{
	return canopen_profile_write(profile, NULL, 0);
}

static void firmware_fail(struct profile *profile, int result __attribute__((unused)))
{
	struct canopen_firmware *firmware = profile_owner(profile, struct canopen_firmware);

	if (firmware->busy)
		give_up(firmware, CANOPEN_FIRMWARE_BROKEN_OFF);
}

static bool firmware_has_error(const struct profile *profile __attribute__((unused)),
			       uint16_t code __attribute__((unused)))
{
	return false;
}

static void firmware_release(struct profile *profile)
{
	for (size_t i = 0; i < CLAIM_COUNT; i++)
		canopen_claim(profile->device, claims[i].key, 0, 0);
}

static const struct profile_type firmware_type = {
	.needs.types = CANOPEN_EVENT_BIT(CANOPEN_EVENT_RESET),
	.event = firmware_event,
	.step = firmware_step,
	.fail = firmware_fail,
	.has_error = firmware_has_error,
	.release = firmware_release,
};

/* Nothing is claimed, or marked as needing a claim, unless all four entries exist. */
static int check_node(struct canopen_device *device, uint32_t *first_identity)
{
	struct canopen_entry_info entry;
	struct canopen_info info;
	int result = canopen_get_info(device, &info);

	if (!result && !(info.features & CANOPEN_FEATURE_STREAMS))
		return canopen_fail(EOPNOTSUPP, "firmware update needs a newer module");
	for (size_t i = 0; !result && i < CLAIM_COUNT; i++) {
		result = canopen_get_entry(device, claims[i].key, &entry);
		if (!result && claims[i].key == KEY_IDENTITY)
			*first_identity = entry.default_value;
	}
	return result;
}

static int claim_entries(struct canopen_device *device)
{
	int result = 0;

	for (size_t i = 0; !result && i < CLAIM_COUNT; i++)
		result = canopen_claim(device, claims[i].key,
				       claims[i].flags | CANOPEN_CLAIM_REQUIRE, PATIENCE_MS);
	return result;
}

static int recall(struct canopen_firmware *firmware, const char *directory)
{
	struct firmware_disk *disk = &firmware->disk;

	if (canopen_disk_open(disk, directory))
		return canopen_fail(errno, "%s: %m", directory);
	/* An identity that is not known must not match the one that a master expects. */
	if (canopen_disk_read_identity(disk, &firmware->identity) && errno != ENOENT) {
		firmware->identity = 0;
		firmware->error = CANOPEN_FIRMWARE_UNSPECIFIED;
	}
	if (canopen_disk_is_unfinished(disk))
		firmware->error = CANOPEN_FIRMWARE_INTERRUPTED;
	return 0;
}

static int set_up(struct canopen_firmware *firmware, const struct canopen_firmware_hardware *given)
{
	struct canopen_firmware_hardware *hardware = &firmware->hardware;
	struct canopen_device *device = firmware->base.device;
	int result = canopen_profile_copy_hardware(hardware, sizeof(*hardware), given,
						   HARDWARE_FIRST_SIZE);

	if (result)
		return result;
	if (!hardware->directory || !hardware->install)
		return canopen_fail(EINVAL, "firmware update needs a directory and install()");
	hardware->limit = hardware->limit ?: CANOPEN_FIRMWARE_LIMIT_DEFAULT;
	firmware->program = CANOPEN_PROGRAM_RUNNING;
	crc_prepare(firmware);
	/* The claims come first, so that a second updater fails before it touches a file. */
	return check_node(device, &firmware->identity) ?: claim_entries(device) ?:
	       recall(firmware, hardware->directory) ?: publish(firmware);
}

struct canopen_firmware *canopen_firmware_new(struct canopen_device *device,
					      const struct canopen_firmware_hardware *hardware)
{
	struct canopen_firmware *firmware = calloc(1, sizeof(*firmware));

	if (!firmware) {
		canopen_fail_memory();
		return NULL;
	}
	firmware->disk.fd = -1;
	if (canopen_profile_join(&firmware->base, &firmware_type, device) ||
	    set_up(firmware, hardware)) {
		canopen_firmware_free(firmware);
		return NULL;
	}
	return firmware;
}

void canopen_firmware_free(struct canopen_firmware *firmware)
{
	int error = errno;

	if (!firmware)
		return;
	canopen_profile_leave(&firmware->base);
	canopen_disk_close(&firmware->disk);
	free(firmware);
	errno = error;
}

int canopen_firmware_run(struct canopen_firmware *firmware, int64_t period_ns)
{
	return canopen_profile_run(&firmware->base, period_ns);
}
