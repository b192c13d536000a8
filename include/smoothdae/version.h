/* The version, for C and C++. The build reads it from here. */
#ifndef SMOOTHDAE_VERSION_H
#define SMOOTHDAE_VERSION_H

#include "smoothdae/detail/export.h"

/* Of these headers. */
#define SMOOTHDAE_VERSION_MAJOR 1
#define SMOOTHDAE_VERSION_MINOR 0
#define SMOOTHDAE_VERSION_PATCH 0

#ifdef __cplusplus
extern "C" {
#endif

/* Of the library that runs, such as "1.0.0". */
SMOOTHDAE_EXPORT const char* smoothdae_version(void); /* NOLINT(modernize-*): this is C. */

#ifdef __cplusplus
}
#endif

#endif
