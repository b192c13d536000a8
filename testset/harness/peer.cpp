#include "harness/peer.hpp"

#include <dlfcn.h>

#include <cstdlib>

namespace smoothdae::testset {
namespace {

// Deep binding keeps the library's calls of DDAWTS and XERRWD away from ours.
#ifdef RTLD_DEEPBIND
constexpr int load_flags = RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND;
#else
constexpr int load_flags = RTLD_NOW | RTLD_LOCAL;
#endif

// DDASPK returns from its own failures. Fatal errors below it, such as LAPACK's, go to a handler
// that must not return, and that by default exits. Octave's interpreter throws there too.
// NOLINTNEXTLINE(cert-dcl50-cpp,modernize-avoid-variadic-functions)
[[noreturn]] void abort_run(const char* /*format*/, ...) {
  throw PeerAborted();
}

struct Peer {
  Ddaspk* ddaspk = nullptr;
  Ddassl* ddassl = nullptr;
  std::string trouble{};
};

// NOLINTBEGIN(concurrency-mt-unsafe): this runs once, as the initialiser of a static.
Peer load() {
  const char* chosen = std::getenv("SMOOTHDAE_OCTAVE_LIBRARY");
  const std::string path = chosen != nullptr ? chosen : SMOOTHDAE_OCTAVE_LIBRARY;
  if (path.empty()) {
    return {.trouble = "no library is named"};
  }
  void* library = dlopen(path.c_str(), load_flags);
  if (library == nullptr) {
    return {.trouble = dlerror()};
  }
  auto* ddaspk = reinterpret_cast<Ddaspk*>(dlsym(library, "ddaspk_"));
  auto* ddassl = reinterpret_cast<Ddassl*>(dlsym(library, "ddassl_"));
  if (ddaspk == nullptr || ddassl == nullptr) {
    return {.trouble = path + " does not hold DDASPK and DDASSL"};
  }
  // XERRWD keeps its settings in IXSAV. The second says whether to print.
  using Ixsav = int(const int* setting, const int* value, const int* set);
  if (auto* ixsav = reinterpret_cast<Ixsav*>(dlsym(library, "ixsav_"))) {
    const int printing = 2;
    const int off = 0;
    const int set = 1;
    ixsav(&printing, &off, &set);
  }
  // DDASSL has SLATEC's XERMSG, which by default ends the process after any failure.
  if (auto* xsetf = reinterpret_cast<void (*)(const int*)>(dlsym(library, "xsetf_"))) {
    const int silent = 0;
    xsetf(&silent);
  }
  using SetHandler = void(decltype(&abort_run));
  if (auto* set = reinterpret_cast<SetHandler*>(dlsym(library, "set_liboctave_error_handler"))) {
    set(abort_run);
  }
  return {.ddaspk = ddaspk, .ddassl = ddassl};
}
// NOLINTEND(concurrency-mt-unsafe)

const Peer& peer() {
  static const Peer loaded = load();
  return loaded;
}

}  // namespace

std::optional<std::string> why_no_peer() {
  if (peer().ddaspk != nullptr) {
    return std::nullopt;
  }
  return "the peer, DASPK in GNU Octave's library, is missing (" + peer().trouble +
         "); install Octave and set SMOOTHDAE_OCTAVE_LIBRARY to the path of liboctave.so";
}

Ddaspk& original_ddaspk() {
  return *peer().ddaspk;
}

Ddassl& original_ddassl() {
  return *peer().ddassl;
}

Solution solve_through_peer(const TestProblem& problem, double tol, const Driving& driving) {
  if (peer().ddaspk == nullptr) {
    return {"no_peer"};
  }
  try {
    return refusing_non_finite(solve_through(*peer().ddaspk, problem, tol, driving));
  } catch (const PeerAborted&) {
    return {"aborted"};
  }
}

}  // namespace smoothdae::testset
