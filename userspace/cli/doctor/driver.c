// SPDX-License-Identifier: GPL-2.0
/*
 * Finds a CAN interface's driver in sysfs, and works out what its threads are called.
 *
 * An interrupt's thread is "irq/NUMBER-HANDLER". Most drivers name the handler for the interface
 * or the device. An adapter on USB has no interrupt but the host controller's, and a chip on SPI
 * also waits for the SPI controller's. Both hosts are found on the device's path in sysfs.
 */
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "doctor.h"

/* From the drivers' sources in Linux 6.12. Documentation/drivers.rst tells users the same. */
static const struct known_driver {
	const char *name;
	unsigned int habits;
	const char *handlers;	/* if they are named for neither the interface nor the device */
} known_drivers[] = {
	{ "gs_usb", DRIVER_NO_RESTART, NULL },
	{ "hi3110", DRIVER_LOCAL_WORKER, "hi3110" },
	{ "mcp251x", DRIVER_LOCAL_WORKER, NULL },
	{ "mcp251xfd", DRIVER_SPI_THREAD, NULL },
	{ "rcar_canfd", 0, "canfd.*" },
	{ "slcan", DRIVER_LOCAL_WORKER | DRIVER_UNBOUND_WORKER | DRIVER_NO_RESTART, NULL },
	{ "tcan4x5x", DRIVER_UNBOUND_WORKER, NULL },
};

static void add_pattern(struct driver_clues *clues, char *pattern)
{
	if (clues->count < INTERRUPT_CLUES_MAX)
		clues->patterns[clues->count++] = pattern;
	else
		free(pattern);
}

/* A handler that was threaded already has a second thread on PREEMPT_RT, marked "s-". */
static void add_handler(struct driver_clues *clues, const char *name)
{
	char *literal = cli_need(calloc(2, strlen(name) + 1)), *end = literal;

	for (; *name; name++) {
		*end++ = '\\';
		*end++ = *name;
	}
	add_pattern(clues, cli_format("irq/+([0-9])-?(s-)%s", literal));
	free(literal);
}

/* For a PCI device, whose handlers have the name of its driver, as other devices' may. */
static void add_numbers(struct driver_clues *clues, const char *device)
{
	int *numbers = doctor_list_numbers(device, "/msi_irqs");

	for (const int *number = numbers; *number >= 0; number++)
		add_pattern(clues, cli_format("irq/%d-*", *number));
	free(numbers);
}

static void copy_link_name(const char *device, const char *link, char *name, size_t room)
{
	char *target = doctor_read_link(device, "/%s", link);

	snprintf(name, room, "%s", basename(target));
	free(target);
}

/* Cuts @path before its last part that matches, and returns that part, or NULL. */
static char *cut_at(char *path, const char *pattern)
{
	for (char *slash; (slash = strrchr(path, '/'));) {
		*slash = '\0';
		if (!fnmatch(pattern, slash + 1, FNM_EXTMATCH))
			return slash + 1;
	}
	return NULL;
}

/* The path is HOST/spi_master/spi0/spi0.1. */
static void find_spi_host(struct driver_clues *clues, char *path)
{
	const char *bus = cut_at(path, "spi+([0-9])");

	if (!bus)
		return;
	snprintf(clues->spi_thread, sizeof(clues->spi_thread), "%s", bus);
	if (!strcmp(basename(path), "spi_master"))
		cut_at(path, "spi_master");
	add_handler(clues, basename(path));
	add_numbers(clues, path);
}

/* The path is HOST/usb1/1-2/1-2:1.0, with a further part for each hub. */
static void find_usb_host(struct driver_clues *clues, char *path)
{
	const char *bus = cut_at(path, "usb+([0-9])");

	if (!bus)
		return;
	add_pattern(clues, cli_format("irq/+([0-9])-*:%s", bus));
	add_numbers(clues, path);
}

static void take_habits(struct patient *patient, struct driver_clues *clues)
{
	for (size_t i = 0; i < ARRAY_SIZE(known_drivers); i++) {
		const struct known_driver *known = &known_drivers[i];

		if (strcmp(known->name, patient->driver))
			continue;
		patient->habits = known->habits;
		if (known->handlers)
			add_pattern(clues, cli_format("irq/+([0-9])-%s", known->handlers));
	}
}

void doctor_find_driver(struct patient *patient, struct driver_clues *clues)
{
	char *link = cli_format("%s/sys/class/net/%s/device", patient->root, patient->can);
	char *device = realpath(link, NULL);

	add_handler(clues, patient->can);
	if (device) {
		copy_link_name(device, "driver", patient->driver, sizeof(patient->driver));
		copy_link_name(device, "subsystem", patient->bus, sizeof(patient->bus));
		add_handler(clues, basename(device));
		add_numbers(clues, device);
		if (!strcmp(patient->bus, "spi"))
			find_spi_host(clues, device);
		else if (!strcmp(patient->bus, "usb"))
			find_usb_host(clues, device);
	} else if (patient->is_slcan) {
		strcpy(patient->driver, "slcan");
		strcpy(patient->bus, "tty");
	}
	take_habits(patient, clues);
	free(device);
	free(link);
}
