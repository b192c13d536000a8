#include "jacobian/mass_matrix.hpp"

#include <algorithm>
#include <bit>

#include "base/matrix_sums.hpp"

namespace smoothdae::jacobian {
namespace {

MassForm next_form(MassForm form) {
  return static_cast<MassForm>(static_cast<int>(form) + 1);
}

Finding evaluate_and_check(Sampler& sampler, const MatrixView& m,
                           const Colouring* colouring = nullptr) {
  const Status status = sampler.mass_matrix(m, colouring);
  return status == Status::ok ? sampler.is_mass_matrix(m) : Finding{status};
}

}  // namespace

Status MassMatrix::update(Sampler& sampler, const std::optional<Sparsity>& sparsity, Care care,
                          bool residual_sees_cj) {
  const Finding unchanged = state_.form == MassForm::unknown
                                ? Finding{choose_first_form(sampler, residual_sees_cj)}
                                : is_unchanged(sampler, care);
  Status status = unchanged.status;
  if (status == Status::ok && !unchanged.holds) {
    status = search(sampler, sparsity);
  }
  if (status == Status::ok || status == Status::stopped) {
    return status;
  }
  state_.form = MassForm::unavailable;
  return Status::ok;
}

// Most are constant, so the checks thin out: updates 1, 2, 4, 8 and then every eighth. A change
// that is seen late only slows Newton's iteration, which in turn brings the updates sooner.
Finding MassMatrix::is_unchanged(Sampler& sampler, Care care) {
  constexpr int longest_gap = 8;
  const int count = state_.constant_for + 1;
  const bool due = care == Care::thorough || std::has_single_bit(static_cast<unsigned>(count));
  Finding unchanged{Status::ok, true};
  if (const auto stored = due ? view() : std::nullopt) {
    unchanged = sampler.is_mass_matrix(*stored);
  }
  state_.constant_for = count < 2 * longest_gap ? count : longest_gap;
  return unchanged;
}

Status MassMatrix::choose_first_form(Sampler& sampler, bool residual_sees_cj) {
  const Finding ignores_cj = residual_sees_cj ? sampler.ignores_cj() : Finding{Status::ok, true};
  if (ignores_cj.status == Status::ok) {
    // Whatever the room held before must not matter if the search is cut short.
    std::ranges::fill(room_, 0.0);
    state_.form = ignores_cj.holds ? MassForm::diagonal : MassForm::unavailable;
  }
  return ignores_cj.status;
}

Status MassMatrix::search(Sampler& sampler, const std::optional<Sparsity>& sparsity) {
  state_.constant_for = 0;
  for (; state_.form != MassForm::unavailable; state_.form = next_form(state_.form)) {
    const Finding fits = try_present_form(sampler, sparsity);
    if (fits.holds || fits.status != Status::ok) {
      return fits.status;
    }
  }
  return Status::ok;
}

Finding MassMatrix::try_present_form(Sampler& sampler,
                                     const std::optional<Sparsity>& sparsity) const {
  const auto candidate = view();
  if (!candidate) {
    return {};
  }
  if (candidate->is_sparse()) {
    return sparsity ? evaluate_and_check(sampler, *candidate, &sparsity->colouring) : Finding{};
  }
  if (state_.form == MassForm::full && sparsity) {
    const Finding fits = evaluate_and_check(sampler, sparsity->matrix(), &sparsity->colouring);
    if (fits.holds) {
      assign(*candidate, sparsity->matrix());
    }
    if (fits.holds || fits.status != Status::ok) {
      return fits;
    }
  }
  return evaluate_and_check(sampler, *candidate);
}

// The shape of the present form, or nothing if that is sparse or no matrix is kept.
std::optional<Shape> MassMatrix::shape() const {
  if (state_.form == MassForm::diagonal) {
    return Shape{system_.size, Band{0, 0}};
  }
  if (!state_.is_kept() || pattern_ != nullptr) {
    return std::nullopt;
  }
  if (state_.form == MassForm::full) {
    return system_;
  }
  const Band outer = system_.band.value_or(Band{system_.size - 1, system_.size - 1});
  return Shape{system_.size,
               Band{std::min<std::size_t>(outer.lower, 1), std::min<std::size_t>(outer.upper, 1)}};
}

std::optional<MatrixView> MassMatrix::view() const {
  if (pattern_ != nullptr && state_.form == MassForm::full && pattern_->entries() <= room_.size()) {
    return pattern_->view(room_);
  }
  const auto form = shape();
  if (!form || form->storage() > room_.size()) {
    return std::nullopt;
  }
  return MatrixView(room_.first(form->storage()), form->size, form->band);
}

}  // namespace smoothdae::jacobian
