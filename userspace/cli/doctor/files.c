// SPDX-License-Identifier: GPL-2.0
/* Reading /proc and /sys, where any file may be absent, forbidden, or gone the next moment. */
#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "doctor.h"

#define FILE_SIZE_MAX	0x4000

static char *make_path(const char *root, const char *format, va_list arguments)
{
	char *rest = cli_vformat(format, arguments), *path = cli_format("%s%s", root, rest);

	free(rest);
	return path;
}

char *doctor_read(const char *root, const char *format, ...)
{
	char *path, *text = cli_need(malloc(FILE_SIZE_MAX));
	va_list arguments;
	size_t size = 0;
	FILE *file;

	va_start(arguments, format);
	path = make_path(root, format, arguments);
	va_end(arguments);
	file = fopen(path, "re");
	if (file) {
		size = fread(text, 1, FILE_SIZE_MAX - 1, file);
		fclose(file);
	}
	text[size - (size && text[size - 1] == '\n')] = '\0';
	free(path);
	return text;
}

char *doctor_read_link(const char *root, const char *format, ...)
{
	char *path, *text = cli_need(malloc(PATH_MAX));
	va_list arguments;
	ssize_t size;

	va_start(arguments, format);
	path = make_path(root, format, arguments);
	va_end(arguments);
	size = readlink(path, text, PATH_MAX - 1);
	text[size < 0 ? 0 : size] = '\0';
	free(path);
	return text;
}

static int compare_numbers(const void *a, const void *b)
{
	return *(const int *)a - *(const int *)b;
}

int *doctor_list_numbers(const char *root, const char *format, ...)
{
	int *numbers = cli_need(malloc(sizeof(*numbers))), error;
	const struct dirent *entry;
	va_list arguments;
	size_t count = 0;
	DIR *directory;
	char *path;

	va_start(arguments, format);
	path = make_path(root, format, arguments);
	va_end(arguments);
	directory = opendir(path);
	error = directory ? 0 : errno;
	while (directory && (entry = readdir(directory))) {
		char *end;
		long number = strtol(entry->d_name, &end, 10);

		if (*end || number < 0 || number > INT_MAX)
			continue;
		numbers = cli_need(reallocarray(numbers, count + 2, sizeof(*numbers)));
		numbers[count++] = number;
	}
	if (directory)
		closedir(directory);
	qsort(numbers, count, sizeof(*numbers), compare_numbers);
	numbers[count] = -1;
	free(path);
	errno = error;
	return numbers;
}
