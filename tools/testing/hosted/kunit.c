// SPDX-License-Identifier: GPL-2.0
/*
 * kunit [-s DIRECTORY] [PATTERN]
 *
 * Runs the KUnit cases whose SUITE.CASE matches the pattern, on the host, and prints TAP. With -s,
 * what each case does becomes a seed in DIRECTORY/engine and DIRECTORY/upload.
 */
#include <err.h>
#include <fnmatch.h>
#include <kunit/test.h>
#include <stdarg.h>
#include <unistd.h>

#include "../kunit/rig.h"

/* The first steps of a long case make a better seed than all of them. */
#define SEED_STEPS 256

static struct kunit_suite *suites;
static const char *seed_directory;
static const char *case_name;
static struct rig_step steps[SEED_STEPS];
static unsigned int step_count, upload_count;

void kunit_register(struct kunit_suite *suite)
{
	suite->next = suites;
	suites = suite;
}

void kunit_fail(struct kunit *test, const char *format, ...)
{
	va_list arguments;

	test->failed = true;
	va_start(arguments, format);
	printf("# ");
	vprintf(format, arguments);
	printf("\n");
	va_end(arguments);
}

static void write_seed(const char *fuzzer, unsigned int number, const void *data, size_t size)
{
	char *path;
	FILE *file;

	if (asprintf(&path, "%s/%s/%s.%u", seed_directory, fuzzer, case_name, number) < 0)
		err(2, "asprintf");
	file = fopen(path, "w");
	if (!file || fwrite(data, 1, size, file) != size || fclose(file))
		err(2, "%s", path);
	free(path);
}

static void record_step(const struct rig_step *step)
{
	if (step_count < SEED_STEPS)
		steps[step_count++] = *step;
}

static void record_upload(const struct rig_row *rows, u32 count)
{
	if (count <= SEED_STEPS && upload_count < 32)
		write_seed("upload", upload_count++, rows, count * sizeof(*rows));
}

static bool run_case(const struct kunit_suite *suite, const struct kunit_case *test_case)
{
	static const struct rig_recorder recorder = { record_step, record_upload };
	struct kunit test = {};

	if (suite->init(&test))
		return false;
	step_count = 0;
	upload_count = 0;
	rig_recorder = seed_directory ? &recorder : NULL;
	test_case->run_case(&test);
	rig_recorder = NULL;
	suite->exit(&test);
	if (step_count)
		write_seed("engine", 0, steps, step_count * sizeof(*steps));
	return !test.failed;
}

int main(int argc, char **argv)
{
	unsigned int count = 0, failures = 0;
	const char *pattern;
	int option;

	while ((option = getopt(argc, argv, "s:")) != -1) {
		if (option != 's')
			errx(2, "usage: kunit [-s DIRECTORY] [PATTERN]");
		seed_directory = optarg;
	}
	pattern = argv[optind] ?: "*";
	setlinebuf(stdout);

	for (const struct kunit_suite *suite = suites; suite; suite = suite->next) {
		for (const struct kunit_case *each = suite->test_cases; each->name; each++) {
			char name[256];
			bool passed;

			snprintf(name, sizeof(name), "%s.%s", suite->name, each->name);
			if (fnmatch(pattern, name, 0))
				continue;
			case_name = name;
			passed = run_case(suite, each);
			failures += !passed;
			printf("%s %u %s\n", passed ? "ok" : "not ok", ++count, name);
		}
	}
	printf("1..%u\n", count);
	return failures || !count;
}
