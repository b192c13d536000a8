#include "library.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <stdexcept>
#include <string>

namespace smoothdae::peers {
namespace {

// It reaches the callbacks as RPAR.
struct Context {
  const Request& request;
  double farthest;
};

void res(const double* t, const double* y, const double* yp, double* delta, int* ires,
         Context* context, int* /*ipar*/) {
  const Request& r = context->request;
  if (r.problem.direction * (*t - context->farthest) > 0) {
    context->farthest = *t;
  }
  r.problem.residual(*t, y, yp, delta);
  if (r.fault == Fault::res_refuses || r.fault == Fault::res_stops) {
    *ires = r.fault == Fault::res_refuses ? -1 : -2;
  }
}

void res_with_cj(const double* t, const double* y, const double* yp, const double* /*cj*/,
                 double* delta, int* ires, Context* context, int* ipar) {
  res(t, y, yp, delta, ires, context, ipar);
}

void jac(const double* /*t*/, const double* y, const double* /*yp*/, double* pd, const double* cj,
         const Context* context, int* /*ipar*/) {
  const Request& r = context->request;
  if (r.fault == Fault::singular) {
    return;
  }
  const int rows = r.has(banded) ? 2 * r.ml + r.mu + 1 : r.neq;
  for (int j = 0; j < r.neq; ++j) {
    for (int i = std::max(j - 1, 0); i <= std::min(j + 1, r.neq - 1); ++i) {
      const int row = r.has(banded) ? i - j + r.ml + r.mu : i;
      pd[row + j * rows] = r.problem.matrix(i, j, y, *cj);
    }
  }
}

// The preconditioner is the diagonal. It waits in WP if there is a JAC to put it there.
void krylov_jac(void* /*res*/, int* /*ires*/, const int* neq, const double* /*t*/, const double* y,
                double* /*yp*/, double* /*rewt*/, double* /*savr*/, double* /*wk*/,
                const double* /*h*/, const double* cj, double* wp, int* /*iwp*/, int* ier,
                const Context* context, int* /*ipar*/) {
  for (int i = 0; i < *neq; ++i) {
    wp[i] = context->request.problem.matrix(i, i, y, *cj);
  }
  *ier = context->request.fault == Fault::jac_fails ? 1 : 0;
}

void psol(const int* neq, const double* /*t*/, const double* y, double* /*yp*/, double* /*savr*/,
          double* /*wk*/, const double* cj, double* /*wght*/, const double* wp, int* /*iwp*/,
          double* b, const double* /*eplin*/, int* ier, const Context* context, int* /*ipar*/) {
  const Request& r = context->request;
  for (int i = 0; i < *neq; ++i) {
    b[i] /= r.has(krylov_jacobian) ? wp[i] : r.problem.matrix(i, i, y, *cj);
  }
  *ier = (r.fault == Fault::psol_fails ? 1 : 0) - (r.fault == Fault::psol_stops ? 1 : 0);
}

void g(const int* /*neq*/, const double* t, const double* y, const int* /*ng*/, double* gout,
       const Context* context, int* /*ipar*/) {
  const Problem& problem = context->request.problem;
  std::ranges::transform(problem.roots, gout,
                         [&](const Root& root) { return problem.root_function(root, *t, y); });
}

// Everything is passed by address, so the arguments' types give the prototype.
template <class... Pointers>
void call_fortran(void* entry, Pointers... arguments) {
  reinterpret_cast<void (*)(Pointers...)>(entry)(arguments...);
}

const char* symbol_of(Solver solver) {
  if (solver == Solver::daspk) {
    return "ddaspk_";
  }
  return solver == Solver::dassl ? "ddassl_" : "ddasrt_";
}

}  // namespace

// Loaded locally, the libraries see none of each other's routines, but all see this program's.
Library::Library(const char* path, Solver solver) {
  if (void* handle = dlopen(path, RTLD_LAZY | RTLD_LOCAL)) {
    entry_ = dlsym(handle, symbol_of(solver));
  }
  if (entry_ == nullptr) {
    throw std::runtime_error(dlerror());  // NOLINT(concurrency-mt-unsafe)
  }
}

double Library::call(const Request& request, Arguments& arguments) const {
  Arguments& a = arguments;
  Context context{request, a.t};
  const auto call_with = [&](auto* residual, auto*... last) {
    call_fortran(entry_, residual, &request.neq, &a.t, a.y.data(), a.yprime.data(), &request.tout,
                 &a.info[1], a.rtol.data(), a.atol.data(), &a.idid, &a.rwork[1], &a.lrw,
                 &a.iwork[1], &a.liw, &context, static_cast<int*>(nullptr), last...);
  };
  if (request.is_krylov()) {
    call_with(res_with_cj, krylov_jac, psol);
  } else if (request.is_daspk()) {
    call_with(res_with_cj, jac, psol);
  } else if (request.solver == Solver::dassl) {
    call_with(res, jac);
  } else {
    call_with(res, jac, g, &request.ng, a.jroot.data());
  }
  return context.farthest;
}

}  // namespace smoothdae::peers
