#include "smoothdae/version.h"

const char* smoothdae_version() {
  return SMOOTHDAE_VERSION_TEXT;
}
