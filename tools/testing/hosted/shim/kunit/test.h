/* SPDX-License-Identifier: GPL-2.0 */
/* As much of KUnit as our suites use. kunit.c runs them. */
#ifndef SHIM_KUNIT_TEST_H
#define SHIM_KUNIT_TEST_H

struct kunit {
	void *priv;
	bool failed;
};

struct kunit_case {
	void (*run_case)(struct kunit *test);
	const char *name;
};

struct kunit_suite {
	const char *name;
	int (*init)(struct kunit *test);
	void (*exit)(struct kunit *test);
	struct kunit_case *test_cases;
	struct kunit_suite *next;
};

void kunit_register(struct kunit_suite *suite);
void kunit_fail(struct kunit *test, const char *format, ...) __printf(2, 3);

#define KUNIT_CASE(function)	{ function, #function }
#define KUNIT_FAIL		kunit_fail

#define kunit_test_suite(suite) \
	static void __attribute__((constructor)) register_##suite(void) \
	{ \
		kunit_register(&(suite)); \
	}

#endif
