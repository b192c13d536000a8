#include "harness/blas.hpp"

#include <dlfcn.h>

#include <filesystem>
#include <system_error>

namespace smoothdae::testset {
namespace {

template <class Function>
Function* loaded(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

}  // namespace

void use_one_blas_thread() {
  if (auto* set_threads = loaded<void(int)>("openblas_set_num_threads")) {
    set_threads(1);
  }
}

bool blas_is_serial_openblas() {
  auto* threading = loaded<int()>("openblas_get_parallel");
  return threading != nullptr && threading() == 0;
}

std::string blas_in_use() {
  if (auto* configuration = loaded<const char*()>("openblas_get_config")) {
    return configuration();
  }
  Dl_info place{};
  if (dladdr(dlsym(RTLD_DEFAULT, "dgetrf_"), &place) == 0) {
    return "linked statically";
  }
  // Distributions choose among implementations by symbolic links.
  std::error_code error;
  const std::filesystem::path file = std::filesystem::canonical(place.dli_fname, error);
  return error ? place.dli_fname : file.string();
}

}  // namespace smoothdae::testset
