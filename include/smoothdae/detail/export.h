/* Marks what the shared libraries export. Everything else is hidden. */
#ifndef SMOOTHDAE_EXPORT_H
#define SMOOTHDAE_EXPORT_H

#if defined(__GNUC__)
#define SMOOTHDAE_EXPORT __attribute__((visibility("default")))
#else
#define SMOOTHDAE_EXPORT
#endif

#endif
