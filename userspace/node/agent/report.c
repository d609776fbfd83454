// SPDX-License-Identifier: GPL-2.0
/* One line on standard output for each thing that the agent has done. */
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "../../common/json.h"
#include "report.h"

struct detail {
	const char *key;
	const char *word;	/* or NULL for the number */
	uint64_t number;
};

static void report(bool json, const char *event, const struct detail *details, size_t count)
{
	struct json_object *object = json ? cli_need(json_object_new_object()) : NULL;

	if (json)
		cli_json_add_text(object, "event", event);
	else
		fputs(event, stdout);
	for (const struct detail *detail = details; detail < details + count; detail++) {
		if (json && detail->word)
			cli_json_add_text(object, detail->key, detail->word);
		else if (json)
			cli_json_add_int(object, detail->key, detail->number);
		else if (detail->word)
			printf(" %s=%s", detail->key, detail->word);
		else
			printf(" %s=%llu", detail->key, (unsigned long long)detail->number);
	}
	if (json)
		cli_json_print(object);
	else
		putchar('\n');
	fflush(stdout);
}

/* The readiness message of sd_notify(3), which is too small to need libsystemd. */
void notify_supervisor(void)
{
	static const char message[] = "READY=1";
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	const char *path = getenv("NOTIFY_SOCKET");
	size_t length = path ? strlen(path) : 0;
	int fd;

	if (!length || length >= sizeof(address.sun_path))
		return;
	memcpy(address.sun_path, path, length);
	if (*path == '@')
		*address.sun_path = '\0';
	fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	if (fd < 0 || sendto(fd, message, strlen(message), MSG_DONTWAIT, (void *)&address,
			     offsetof(struct sockaddr_un, sun_path) + length) < 0)
		cli_warn("cannot notify %s: %m", path);
	if (fd >= 0)
		close(fd);
	unsetenv("NOTIFY_SOCKET");
}

void report_ready(bool json, size_t loaded, size_t refused)
{
	const struct detail details[] = {
		{ "loaded", NULL, loaded },
		{ "refused", NULL, refused },
	};

	report(json, "ready", details, ARRAY_SIZE(details));
	notify_supervisor();
}

void report_saved(bool json, const char *group, size_t values)
{
	const struct detail details[] = { { "group", group, 0 }, { "values", NULL, values } };

	report(json, "saved", details, ARRAY_SIZE(details));
}

void report_stored(bool json, size_t values)
{
	report(json, "stored", &(struct detail){ "values", NULL, values }, 1);
}

void report_restored(bool json, const char *group)
{
	report(json, "restored", &(struct detail){ "group", group, 0 }, 1);
}

void report_lss(bool json, const char *event, unsigned int node_id, uint32_t bitrate)
{
	struct detail details[2];
	size_t count = 0;

	if (node_id)
		details[count++] = (struct detail){ "node_id", NULL, node_id };
	if (bitrate)
		details[count++] = (struct detail){ "bitrate", NULL, bitrate };
	report(json, event, details, count);
}
