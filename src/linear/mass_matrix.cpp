#include "linear/mass_matrix.hpp"

#include <algorithm>

namespace smoothdae::linear {
namespace {

MassForm next_form(MassForm form) {
  return static_cast<MassForm>(static_cast<int>(form) + 1);
}

}  // namespace

Status MassMatrix::update(Differences& differences, bool residual_sees_cj) {
  const Status status = search(differences, residual_sees_cj);
  if (status == Status::ok || status == Status::stopped) {
    return status;
  }
  form_ = MassForm::unavailable;
  return Status::ok;
}

Status MassMatrix::search(Differences& differences, bool residual_sees_cj) {
  if (form_ == MassForm::unknown) {
    const Finding ignores_cj =
        residual_sees_cj ? differences.ignores_cj() : Finding{Status::ok, true};
    if (ignores_cj.status != Status::ok) {
      return ignores_cj.status;
    }
    // Whatever the room held before must not matter if the search is cut short.
    std::ranges::fill(room_, 0.0);
    form_ = ignores_cj.holds ? MassForm::diagonal : MassForm::unavailable;
  } else if (const auto stored = view()) {
    const Finding unchanged = differences.is_mass_matrix(*stored);
    if (unchanged.holds || unchanged.status != Status::ok) {
      return unchanged.status;
    }
  }
  for (; form_ != MassForm::unavailable; form_ = next_form(form_)) {
    const Finding fits = try_present_form(differences);
    if (fits.holds || fits.status != Status::ok) {
      return fits.status;
    }
  }
  return Status::ok;
}

Finding MassMatrix::try_present_form(Differences& differences) const {
  const auto candidate = view();
  if (!candidate) {
    return {};
  }
  const Status status = differences.mass_matrix(*candidate);
  return status == Status::ok ? differences.is_mass_matrix(*candidate) : Finding{status};
}

std::optional<Shape> MassMatrix::shape() const {
  const Band outer = system_.band.value_or(Band{system_.size - 1, system_.size - 1});
  switch (form_) {
    case MassForm::diagonal:
      return Shape{system_.size, Band{0, 0}};
    case MassForm::tridiagonal:
      return Shape{system_.size, Band{std::min<std::size_t>(outer.lower, 1),
                                      std::min<std::size_t>(outer.upper, 1)}};
    case MassForm::full:
      return system_;
    default:
      return std::nullopt;
  }
}

std::optional<MatrixView> MassMatrix::view() const {
  const auto form = shape();
  if (!form || form->storage() > room_.size()) {
    return std::nullopt;
  }
  return MatrixView(room_.first(form->storage()), form->size, form->band);
}

}  // namespace smoothdae::linear
