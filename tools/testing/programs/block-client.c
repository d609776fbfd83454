// SPDX-License-Identifier: GPL-2.0
/*
 * Sends a pattern to 2000h by SDO block download, reads it back by block upload and compares.
 * python-canopen would take minutes for a mebibyte under emulation.
 */
#include <endian.h>
#include <inttypes.h>
#include <poll.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "rawcan.h"

#define BLOCK		127
#define SEGMENT		7
#define LAST_SEGMENT	0x80
#define TIMEOUT_MS	60000

static const char usage[] =
	"usage: block-client [-s TPDO] [-r] [-p FILE] IFACE REQUEST REPLY SIZE\n"
	"  Identifiers are in hex.\n"
	"  -p  only download, and send FILE to 1F50h:01 as a program\n"
	"  -s  send SYNCs throughout; the TPDO must answer each\n"
	"  -r  repeat the upload for ever, with a millisecond's rest after each block";

static int bus;
static canid_t request_id, reply_id, tpdo_id;
static unsigned int syncs, tpdos;
static bool repeating;

/* CRC-16/XMODEM, as CiA 301 prescribes. */
static uint16_t crc_of(const uint8_t *data, size_t size)
{
	uint16_t crc = 0;

	while (size--) {
		crc ^= *data++ << 8;
		for (int bit = 0; bit < 8; bit++)
			crc = crc << 1 ^ (crc & 0x8000 ? 0x1021 : 0);
	}
	return crc;
}

static void put(uint8_t command, const void *data, size_t size)
{
	struct can_frame frame = { .can_id = request_id, .len = 8, .data = { command } };

	memcpy(frame.data + 1, data, size);
	rawcan_put(bus, &frame);
}

/* Returns false for a TPDO. */
static bool receive(struct can_frame *frame)
{
	struct pollfd ready = { .fd = bus, .events = POLLIN };

	while (recv(bus, frame, sizeof(*frame), MSG_DONTWAIT) != sizeof(*frame)) {
		if (errno != EAGAIN)
			err(2, "recv");
		if (poll(&ready, 1, TIMEOUT_MS) != 1)
			errx(1, "the node fell silent, after %u SYNCs and %u TPDOs", syncs, tpdos);
		/* A wake-up for each frame would double the time that an emulator takes. */
		if (tpdo_id)
			usleep(1000);
	}
	tpdos += frame->can_id == tpdo_id;
	return frame->can_id == reply_id;
}

static struct can_frame reply(void)
{
	struct can_frame frame;

	while (!receive(&frame))
		;
	if (frame.data[0] == 0x80)
		errx(1, "abort %02X%02X%02X%02X", frame.data[7], frame.data[6], frame.data[5],
		     frame.data[4]);
	return frame;
}

static struct can_frame expect(uint8_t command, uint8_t mask)
{
	struct can_frame frame = reply();

	if ((frame.data[0] & mask) != command)
		errx(1, "got %02X in place of %02X", frame.data[0], command);
	return frame;
}

/* One SYNC in each block. The last one's TPDO has had a whole block's time to come. */
static void sync_once(void)
{
	if (!tpdo_id)
		return;
	if (tpdos + 1 < syncs)
		errx(1, "SYNC %u has no TPDO", tpdos + 1);
	rawcan_put(bus, &(struct can_frame){ .can_id = SYNC_ID });
	syncs++;
}

static void download(uint32_t key, const uint8_t *data, uint32_t size, uint16_t crc)
{
	uint32_t segments = (size + SEGMENT - 1) / SEGMENT, done = 0;
	uint8_t block_size;

	put(0xc6, (uint8_t[]){ key >> 8, key >> 16, key, size, size >> 8, size >> 16, size >> 24 },
	    7);
	block_size = expect(0xa4, 0xff).data[4];
	while (done < segments) {
		struct can_frame ack;

		for (uint32_t i = 0; i < block_size && done + i < segments; i++) {
			if (i == BLOCK / 2)
				sync_once();
			put((i + 1) | (done + i + 1 == segments ? LAST_SEGMENT : 0),
			    data + (done + i) * SEGMENT, SEGMENT);
		}
		ack = expect(0xa2, 0xff);
		done += ack.data[1];
		block_size = ack.data[2];
	}
	put(0xc1 | (segments * SEGMENT - size) << 2, (uint8_t[]){ crc, crc >> 8 }, 2);
	expect(0xa1, 0xff);
}

/* Returns how many segments came in order, of at most @wanted. */
static uint8_t upload_block(uint8_t *data, uint32_t wanted)
{
	struct can_frame frame;
	uint8_t good = 0, number;

	do {
		frame = reply();
		number = frame.data[0] & ~LAST_SEGMENT;
		if (number == good + 1 && good < wanted)
			memcpy(data + SEGMENT * good++, frame.data + 1, SEGMENT);
		if (number == 2)
			sync_once();
	} while (number != BLOCK && !(frame.data[0] & LAST_SEGMENT));
	return good;
}

static void upload(uint8_t *data, uint32_t size, uint16_t crc)
{
	uint32_t segments = (size + SEGMENT - 1) / SEGMENT, done = 0, announced;
	struct can_frame frame;

	put(0xa4, (uint8_t[]){ 0x00, 0x20, 0, BLOCK }, 4);
	frame = expect(0xc6, 0xff);
	memcpy(&announced, frame.data + 4, sizeof(announced));
	if (le32toh(announced) != size)
		errx(1, "the node announces another size");
	put(0xa3, "", 0);
	while (done < segments) {
		uint8_t good = upload_block(data + done * SEGMENT, segments - done);

		done += good;
		if (repeating)
			usleep(1000);
		put(0xa2, (uint8_t[]){ good, BLOCK }, 2);
	}
	frame = expect(0xc1 | (segments * SEGMENT - size) << 2, 0xff);
	if ((frame.data[1] | frame.data[2] << 8) != crc)
		errx(1, "the node's CRC is wrong");
	put(0xa1, "", 0);
}

static int send_program(const char *path, uint8_t *data, uint32_t size)
{
	FILE *file = fopen(path, "r");

	if (!file || fread(data, 1, size, file) != size)
		errx(2, "%s does not have %u bytes", path, size);
	fclose(file);
	download(0x1f5001, data, size, crc_of(data, size));
	return 0;
}

int main(int argc, char **argv)
{
	const char *program = NULL;
	int64_t start, middle, end;
	uint8_t *sent, *received;
	struct can_frame frame;
	uint32_t size;
	uint16_t crc;
	int option;

	while ((option = getopt(argc, argv, "s:rp:")) != -1 && option != '?') {
		if (option == 's')
			tpdo_id = strtoul(optarg, NULL, 16);
		else if (option == 'p')
			program = optarg;
		else
			repeating = true;
	}
	if (option != -1 || argc - optind != 4)
		errx(2, "%s", usage);
	bus = rawcan_open(argv[optind]);
	request_id = strtoul(argv[optind + 1], NULL, 16);
	reply_id = strtoul(argv[optind + 2], NULL, 16);
	size = strtoul(argv[optind + 3], NULL, 0);
	rawcan_filter(bus, (canid_t[]){ reply_id, tpdo_id }, tpdo_id ? 2 : 1);

	sent = calloc(1, size + SEGMENT);
	received = calloc(1, size + SEGMENT);
	if (!sent || !received)
		err(2, "calloc");
	if (program)
		return send_program(program, sent, size);
	for (uint32_t i = 0; i < size; i++)
		sent[i] = random();
	crc = crc_of(sent, size);

	start = rawcan_now();
	download(0x200000, sent, size, crc);
	middle = rawcan_now();
	do {
		upload(received, size, crc);
		end = rawcan_now();
		if (memcmp(sent, received, size))
			errx(1, "the upload differs from the download");
	} while (repeating);
	while (tpdos < syncs)
		receive(&frame);
	printf("size=%u download=%" PRId64 " upload=%" PRId64 " syncs=%u tpdos=%u\n", size,
	       middle - start, end - middle, syncs, tpdos);
	return 0;
}
