// SPDX-License-Identifier: GPL-2.0
/*
 * make-eds DESCRIPTION NAME: prints the EDS that the build installs as NAME.
 *
 * This is "canopen convert" for the machine that builds, which may be unable to run the programs
 * that it makes. The description's opening comment, with its licence, heads the file.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <canopen/dictionary.h>

static void print_finding(const struct canopen_diagnostic *finding, void *path)
{
	if (finding->severity == CANOPEN_SEVERITY_ERROR)
		fprintf(stderr, "%s:%u: %s\n", (char *)path, finding->line, finding->message);
}

static void print_heading(const char *path)
{
	FILE *file = fopen(path, "r");
	char line[256];

	while (file && fgets(line, sizeof(line), file) && *line == '#')
		printf(";%s", line + 1);
	if (file)
		fclose(file);
}

int main(int argc, char **argv)
{
	struct canopen_dictionary *dict;
	char *text, *name;
	FILE *memory;
	size_t size;

	if (argc != 3 || canopen_dictionary_read(argv[1], 0, print_finding, argv[1], &dict))
		return EXIT_FAILURE;
	memory = open_memstream(&text, &size);
	if (!memory || canopen_dictionary_write_eds(dict, memory) || fclose(memory))
		return EXIT_FAILURE;
	name = strstr(text, "FileName=");
	if (!name)
		return EXIT_FAILURE;
	print_heading(argv[1]);
	printf("%.*sFileName=%s%s", (int)(name - text), text, argv[2], strchr(name, '\n'));
	canopen_dictionary_free(dict);
	free(text);
	return fflush(stdout) || ferror(stdout) ? EXIT_FAILURE : EXIT_SUCCESS;
}
