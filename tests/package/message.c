/* A C program that prints through XERRWD, and so needs whatever run-time that does. */
#include <stddef.h>

void xerrwd_(const char* msg, const int* nmes, const int* nerr, const int* level, const int* ni,
             const int* i1, const int* i2, const int* nr, const double* r1, const double* r2,
             size_t msg_length);

int main(void) {
  const int none = 0;
  xerrwd_("printed", &none, &none, &none, &none, NULL, NULL, &none, NULL, NULL, 7);
  return 0;
}
