// SPDX-License-Identifier: GPL-2.0
/* Sets of CPUs, in the two ways that the kernel writes them. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "doctor.h"

#define CPUS_PER_DIGIT	4
#define CPUS_PER_GROUP	32

void doctor_parse_cpu_list(const char *text, cpu_set_t *cpus)
{
	CPU_ZERO(cpus);
	for (;;) {
		char *end;
		unsigned long first = strtoul(text, &end, 10), last = first;

		if (end == text)
			return;
		if (*end == '-')
			last = strtoul(end + 1, &end, 10);
		for (; first <= last && first < CPU_SETSIZE; first++)
			CPU_SET(first, cpus);
		if (*end != ',')
			return;
		text = end + 1;
	}
}

void doctor_parse_cpu_mask(const char *text, cpu_set_t *cpus)
{
	int cpu = 0;

	CPU_ZERO(cpus);
	for (size_t i = strlen(text); i-- && cpu < CPU_SETSIZE;) {
		const char digit[] = { text[i], '\0' };

		if (!isxdigit((unsigned char)*digit))
			continue;
		for (int bit = 0; bit < CPUS_PER_DIGIT; bit++, cpu++)
			if (strtoul(digit, NULL, 16) >> bit & 1)
				CPU_SET(cpu, cpus);
	}
}

char *doctor_cpu_list(const cpu_set_t *cpus)
{
	const char *before = "";
	char *text;
	size_t size;
	FILE *out = cli_need(open_memstream(&text, &size));

	for (int cpu = 0; cpu < CPU_SETSIZE; cpu++) {
		int first = cpu;

		if (!CPU_ISSET(cpu, cpus))
			continue;
		while (cpu + 1 < CPU_SETSIZE && CPU_ISSET(cpu + 1, cpus))
			cpu++;
		fprintf(out, "%s%d", before, first);
		if (cpu > first)
			fprintf(out, "-%d", cpu);
		before = ",";
	}
	fclose(out);
	return cli_need(text);
}

char *doctor_cpu_mask(const cpu_set_t *cpus)
{
	int last = doctor_last_cpu(cpus);
	char *text;
	size_t size;
	FILE *out = cli_need(open_memstream(&text, &size));

	for (int cpu = last / CPUS_PER_DIGIT * CPUS_PER_DIGIT; cpu >= 0; cpu -= CPUS_PER_DIGIT) {
		unsigned int digit = 0;

		for (int bit = 0; bit < CPUS_PER_DIGIT; bit++)
			digit |= !!CPU_ISSET(cpu + bit, cpus) << bit;
		fprintf(out, "%x%s", digit, cpu && cpu % CPUS_PER_GROUP == 0 ? "," : "");
	}
	fclose(out);
	return cli_need(text);
}

bool doctor_cpus_meet(const cpu_set_t *a, const cpu_set_t *b)
{
	cpu_set_t both;

	CPU_AND(&both, a, b);
	return CPU_COUNT(&both);
}

void doctor_cpus_remove(cpu_set_t *cpus, const cpu_set_t *unwanted)
{
	cpu_set_t both;

	CPU_AND(&both, cpus, unwanted);
	CPU_XOR(cpus, cpus, &both);
}

int doctor_first_cpu(const cpu_set_t *cpus)
{
	for (int cpu = 0; cpu < CPU_SETSIZE; cpu++)
		if (CPU_ISSET(cpu, cpus))
			return cpu;
	return -1;
}

int doctor_last_cpu(const cpu_set_t *cpus)
{
	for (int cpu = CPU_SETSIZE - 1; cpu >= 0; cpu--)
		if (CPU_ISSET(cpu, cpus))
			return cpu;
	return -1;
}
