/* What the programs of this folder share, in C and C++. Each returns `failures`. */
#ifndef SMOOTHDAE_PROMISES_EXPECT_H
#define SMOOTHDAE_PROMISES_EXPECT_H

/* NOLINTBEGIN: this is C. */
#include <math.h>
#include <stdio.h>

static int failures = 0;

static inline void expect(int holds, const char* what, int line) {
  if (!holds) {
    printf("line %d: %s\n", line, what);
    failures = 1;
  }
}

#define EXPECT(condition) expect((condition) ? 1 : 0, #condition, __LINE__)
#define EXPECT_NEAR(found, exact) EXPECT(fabs((found) - (exact)) < 1e-4)
/* NOLINTEND */

#endif
