#include "daspk31_residuals.hpp"

#include <algorithm>

#include "callbacks.hpp"
#include "sparse_vectors.hpp"

namespace smoothdae::daspk31 {
namespace {

// What IRES asks RES for.
enum Request { state = 0, sensitivities = 1, time_derivatives = 2, quadratures = 3 };

Scalars scalars_for(Part part, const Iterate& at) {
  return {at.t, at.cj, part == Part::state ? state : quadratures};
}

}  // namespace

void Residuals::make_room(const legacy::Call& call, legacy::RoutineScratch& scratch) {
  const Blocks blocks = call.blocks();
  const std::size_t size = blocks.stride();
  const Form form = form_of(call);
  legacy::grow(scratch.delta, static_cast<std::size_t>(call.neq));
  if (form >= Form::seed_matrix) {
    // T_RES takes two vectors from each kind of seed, and gives three.
    Seeds(call, scratch, 3, size).make_room();
  }
  if (blocks.directions == 0) {
    return;
  }
  if (form <= Form::forward) {
    scratch.sensitivities.make_room(blocks, 1);
  } else if (form == Form::seed_matrix) {
    Seeds(call, scratch, blocks.directions, size).make_room();
  } else if (form == Form::sparse) {
    legacy::grow(scratch.g_res_handles, 3 * size + stored_parameters(call));
    legacy::grow(scratch.g_res_point, 2 * size);
    legacy::grow(scratch.row_indices, 2 * size + stored_parameters(call));
    legacy::grow(scratch.row_values, 2 * size + stored_parameters(call));
  }
}

int Residuals::call_res(Scalars s, double* delta) const {
  user_.res(&s.t, call_.y, call_.yprime, &s.cj, delta, &s.ires, call_.rpar, call_.ipar,
            user_.senpar);
  return s.ires;
}

// RES may fill all of its NEQ entries, whatever it is asked for.
int Residuals::of_the_state(double t, double cj, double* r) {
  if (blocks_.state == static_cast<std::size_t>(call_.neq)) {
    return call_res({t, cj, state}, r);
  }
  const int ires = call_res({t, cj, state}, scratch_.delta.data());
  std::copy_n(scratch_.delta.begin(), blocks_.state, r);
  return ires;
}

Evaluation Residuals::evaluate(Part part, const Iterate& at, std::span<double> values) {
  // The state's rows are wanted here for a difference only, which IWORK(12) leaves out.
  statistics_.residuals -= part == Part::state ? 1 : 0;
  const int ires = call_res(scalars_for(part, at), scratch_.delta.data());
  std::ranges::copy(blocks_.part(scratch_.delta, part), values.begin());
  return legacy::evaluation_of(ires);
}

std::span<double> Residuals::parameters() {
  return {user_.senpar, parameters_};
}

sensitivity::ParameterDirection Residuals::direction(std::size_t k) {
  const std::size_t parameter = share_.job(k);
  moved_ = {parameter, 1};
  return {.parameters = {&moved_, parameter < parameters_ ? 1U : 0U}};
}

Evaluation Residuals::differentiate(Part part, const Iterate& whole, std::span<double> r) {
  if (form_ == Form::sparse) {
    return legacy::evaluation_of(by_sparse_jacobian(part, whole, r));
  }
  statistics_.residuals += part == Part::state ? 1 : 0;
  return legacy::evaluation_of(form_ == Form::res ? by_res(part, whole, r)
                                                  : by_seeds(part, whole, r));
}

int Residuals::by_res(Part part, const Iterate& whole, std::span<double> r) {
  const Request request = part == Part::state ? sensitivities : quadratures;
  const int ires = call_res({whole.t, whole.cj, request}, scratch_.delta.data());
  for (std::size_t k = 1; k <= blocks_.directions; ++k) {
    std::ranges::copy(blocks_.part(scratch_.delta, part, k), blocks_.part(r, part, k).begin());
  }
  return ires;
}

int Residuals::by_seeds(Part part, const Iterate& whole, std::span<double> r) {
  const std::size_t width = form_ == Form::seed_matrix ? blocks_.directions : 1;
  const Seeds seeds(call_, scratch_, width, blocks_.stride());
  int ires = 0;
  for (std::size_t first = 0; first < blocks_.directions && ires >= 0; first += width) {
    seeds.plant(first);
    ires = call_g_res(scalars_for(part, whole));
    for (std::size_t k = 0; k < width; ++k) {
      seeds.collect(k, blocks_.start_of(part, 0), blocks_.part(r, part, first + k + 1));
    }
  }
  return ires;
}

int Residuals::call_g_res(Scalars s) {
  const auto call = [&](auto* routine, auto... width) {
    routine(width..., &s.t, call_.y, scratch_.gy.data(), call_.yprime, scratch_.gyp.data(), &s.cj,
            scratch_.delta.data(), scratch_.gdelta.data(), &s.ires, call_.rpar, call_.ipar,
            user_.senpar, scratch_.gp.data());
  };
  if (form_ == Form::seed_matrix) {
    int width = static_cast<int>(blocks_.directions);
    call(reinterpret_cast<MatrixGRes*>(user_.g_res), &width);
  } else {
    call(reinterpret_cast<VectorGRes*>(user_.g_res));
  }
  return s.ires;
}

// The rows of [dG/dy dG/dy' dG/dp] stay in the user's run-time and are read for each product. So
// they need no room here, and RWORK(17) cannot be too small.
int Residuals::by_sparse_jacobian(Part part, const Iterate& whole, std::span<double> r) {
  const std::size_t size = blocks_.stride();
  const std::size_t first = blocks_.start_of(part, 0);
  SparseRow row(scratch_.row_indices, scratch_.row_values, 2 * size + parameters_);
  int ires = update_sparse_jacobian(part, whole);
  for (std::size_t i = first; i < first + blocks_.size_of(part) && ires >= 0; ++i) {
    ires = row.read(scratch_.g_res_handles[2 * size + i], i, call_.dialect.voice);
    for (std::size_t k = 0; k < blocks_.directions; ++k) {
      const std::size_t block = (k + 1) * size;
      double sum = 0;
      row.for_each([&](std::size_t j, double value) {
        if (j < 2 * size) {
          sum += value * (j < size ? whole.y[block + j] : whole.yp[block + j - size]);
        } else if (j - 2 * size == share_.job(k)) {
          sum += value;
        }
      });
      r[block + i] = sum;
    }
  }
  return ires;
}

// One call serves all iterations of the sensitivities, since the state stands still meanwhile.
int Residuals::update_sparse_jacobian(Part part, const Iterate& whole) {
  const std::size_t size = blocks_.stride();
  const std::span<double> y = std::span(scratch_.g_res_point).first(size);
  const std::span<double> yp = std::span(scratch_.g_res_point).subspan(size, size);
  const SparseCall wanted{whole.t, whole.cj, part};
  if (last_sparse_call_ == wanted && std::ranges::equal(y, whole.y.first(size)) &&
      std::ranges::equal(yp, whole.yp.first(size))) {
    return 0;
  }
  std::ranges::copy(whole.y.first(size), y.begin());
  std::ranges::copy(whole.yp.first(size), yp.begin());
  int* const hy = scratch_.g_res_handles.data();
  int* const hp = hy + 3 * size;
  for (std::size_t j = 0; j < 2 * size + parameters_; ++j) {
    set_sparse_vector(j < 2 * size ? hy[j] : hp[j - 2 * size], j, 1);
  }
  Scalars s = scalars_for(part, whole);
  reinterpret_cast<SparseGRes*>(user_.g_res)(&s.t, call_.y, hy, call_.yprime, hy + size, &s.cj,
                                             scratch_.delta.data(), hy + 2 * size, &s.ires,
                                             call_.rpar, call_.ipar, user_.senpar, hp);
  last_sparse_call_ = s.ires >= 0 ? std::optional(wanted) : std::nullopt;
  return s.ires;
}

// RES gives a derivative as it is. T_RES differentiates what RES returns, which is CJ times g.
Evaluation Residuals::differentiate_in_time(const Iterate& at, std::span<const std::size_t> rows,
                                            std::span<double> r) {
  const std::size_t size = blocks_.stride();
  const bool of_the_state = r.size() == blocks_.state;
  const std::size_t first = of_the_state ? 0 : 1;
  const std::size_t last = of_the_state ? 0 : blocks_.directions;
  int ires = 0;
  if (form_ == Form::res) {
    std::ranges::copy(r.first(of_the_state ? r.size() : 0), scratch_.delta.begin());
    ires = call_res({at.t, at.cj, time_derivatives}, scratch_.delta.data());
  }
  for (std::size_t k = first; k <= last && ires >= 0; ++k) {
    ires = form_ == Form::res ? ires : call_t_res(at, k - first);
    for (const std::size_t row : rows) {
      r[k * size + row] = form_ == Form::res ? scratch_.delta[k * size + row]
                                             : scratch_.gdelta[first * size + row] / at.cj;
    }
  }
  return legacy::evaluation_of(ires);
}

// Leaves the derivatives for the state in GDELTA, and those for the direction after them.
int Residuals::call_t_res(const Iterate& at, std::size_t direction) {
  const std::size_t size = blocks_.stride();
  Scalars s{at.t, at.cj};
  double gt = 1;
  double* const ty = scratch_.gy.data() + size;
  double* const tdelta = scratch_.gdelta.data();
  std::copy_n(call_.yprime, size, ty);
  std::fill_n(tdelta, 3 * size, 0.0);
  if (blocks_.directions == 0) {
    reinterpret_cast<TRes*>(user_.t_res)(&s.t, &gt, call_.y, ty, call_.yprime, &s.cj,
                                         scratch_.delta.data(), tdelta, &s.ires, call_.rpar,
                                         call_.ipar, user_.senpar);
    return s.ires;
  }
  Seeds(call_, scratch_, 1, size).plant(direction);
  double* const sp = scratch_.gyp.data();
  double* const ts = sp + size;
  std::copy_n(sp, size, ts);
  reinterpret_cast<SensitivityTRes*>(user_.t_res)(
      &s.t, &gt, call_.y, ty, scratch_.gy.data(), ts, call_.yprime, sp, &s.cj,
      scratch_.delta.data(), tdelta, tdelta + 2 * size, tdelta + size, &s.ires, call_.rpar,
      call_.ipar, user_.senpar, scratch_.gp.data());
  return s.ires;
}

}  // namespace smoothdae::daspk31
