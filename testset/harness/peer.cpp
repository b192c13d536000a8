#include "harness/peer.hpp"

#include <dlfcn.h>

#include <cstdlib>
#include <stdexcept>

namespace smoothdae::testset {
namespace {

// Deep binding keeps the library's calls of DDAWTS and XERRWD away from ours.
#ifdef RTLD_DEEPBIND
constexpr int load_flags = RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND;
#else
constexpr int load_flags = RTLD_NOW | RTLD_LOCAL;
#endif

class Aborted : public std::runtime_error {
 public:
  Aborted() : std::runtime_error("DASPK gave up with a fatal error") {}
};

// DDASPK returns from its own failures. Fatal errors below it, such as LAPACK's, go to a handler
// that must not return, and that by default exits. Octave's interpreter throws there too.
// NOLINTNEXTLINE(cert-dcl50-cpp,modernize-avoid-variadic-functions)
[[noreturn]] void abort_run(const char* /*format*/, ...) {
  throw Aborted();
}

struct Peer {
  Ddaspk* ddaspk = nullptr;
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
  if (ddaspk == nullptr) {
    return {.trouble = path + " holds no DDASPK"};
  }
  // XERRWD keeps its settings in IXSAV. The second says whether to print.
  using Ixsav = int(const int* setting, const int* value, const int* set);
  if (auto* ixsav = reinterpret_cast<Ixsav*>(dlsym(library, "ixsav_"))) {
    const int printing = 2;
    const int off = 0;
    const int set = 1;
    ixsav(&printing, &off, &set);
  }
  using SetHandler = void(decltype(&abort_run));
  if (auto* set = reinterpret_cast<SetHandler*>(dlsym(library, "set_liboctave_error_handler"))) {
    set(abort_run);
  }
  return {.ddaspk = ddaspk};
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

Solution solve_through_peer(const TestProblem& problem, double tol, const Driving& driving) {
  if (peer().ddaspk == nullptr) {
    return {"no_peer"};
  }
  try {
    return refusing_non_finite(solve_through(*peer().ddaspk, problem, tol, driving));
  } catch (const Aborted&) {
    return {"aborted"};
  }
}

}  // namespace smoothdae::testset
