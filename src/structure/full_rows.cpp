#include "structure/full_rows.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "base/vectors.hpp"
#include "linear/dense_algebra.hpp"
#include "linear/klu.hpp"
#include "linear/null_vectors.hpp"
#include "linear/triplet_lu.hpp"

namespace smoothdae::structure {
namespace {

class EntrySearch {
 public:
  EntrySearch(const Residual& residual, const Point& at, std::vector<FullRow> rows,
              Signature& signature)
      : residual_(residual), at_(at), rows_(std::move(rows)), signature_(signature) {}

  bool run() {
    constexpr int most_rounds = 40;
    for (int round = 0; round < most_rounds; ++round) {
      const Part over = overdetermined_part(signature_);
      if (!(over.equations.empty() ? change_the_offsets() : extend_the_matching(over))) {
        return over.equations.empty();
      }
    }
    return false;
  }

 private:
  bool extend_the_matching(const Part& over) {
    const Part under = underdetermined_part(signature_);
    const auto leads_to = [&](bool is_wanted_only) {
      return add_where([&](std::size_t i, std::size_t j, int /*order*/) {
        return std::ranges::binary_search(over.equations, i) &&
               (is_wanted_only ? std::ranges::binary_search(under.variables, j)
                               : !std::ranges::binary_search(over.variables, j));
      });
    };
    return leads_to(true) || leads_to(false);
  }

  // An entry matters if it breaks d >= c + order, shows a new slope, or lengthens a path of
  // growth_of().
  bool change_the_offsets() {
    const Offsets offsets = offsets_of(signature_);
    const std::vector<int> growth = growth_of(signature_, offsets);
    std::vector<int> highest(signature_.size());  // Of the derivatives that each equation sees.
    std::vector<bool> has_slope(signature_.size());
    for (std::size_t j = 0; j < signature_.size(); ++j) {
      const std::size_t i = offsets.equation_of[j];
      highest[i] = growth[j] + offsets.d[j] - offsets.c[i];
      for (const auto& [variable, order] : signature_[j]) {
        has_slope[variable] = has_slope[variable] || order == 1;
      }
    }
    return add_where([&](std::size_t i, std::size_t j, int order) {
      return offsets.c[i] + order > offsets.d[j] || (order == 1 && !has_slope[j]) ||
             order + growth[j] > highest[i];
    });
  }

  // Adds one such entry to each row that has any. Returns whether there was one.
  template <class Matters>
  bool add_where(Matters matters) {
    bool any = false;
    for (FullRow& row : rows_) {
      for (const int order : {1, 0}) {
        std::vector<std::size_t> suspects;
        std::ranges::copy_if(row.candidates.at(order == 0 ? 0 : 1), std::back_inserter(suspects),
                             [&](std::size_t j) { return matters(row.equation, j, order); });
        if (add_one_of(suspects, row.equation, order)) {
          any = true;
          break;
        }
      }
    }
    return any;
  }

  bool add_one_of(std::span<const std::size_t> suspects, std::size_t equation, int order) {
    if (suspects.empty() || !depends_on_any(residual_, at_, equation, order, suspects)) {
      return false;
    }
    while (suspects.size() > 1) {
      const auto half = suspects.first(suspects.size() / 2);
      suspects = depends_on_any(residual_, at_, equation, order, half)
                     ? half
                     : suspects.subspan(half.size());
    }
    std::erase_if(signature_[equation],
                  [&](const SignatureEntry& entry) { return entry.variable == suspects[0]; });
    signature_[equation].push_back({suspects[0], order});
    return true;
  }

  const Residual& residual_;
  const Point& at_;
  std::vector<FullRow> rows_;
  Signature& signature_;
};

// That row of the system Jacobian times z, and the size that its terms have. NaN if there is none.
std::pair<double, double> row_times(const Residual& residual, const Point& at, std::size_t row,
                                    const Offsets& offsets, ConstVector z) {
  const auto along = [&](auto entry) {
    std::array rates{std::vector<double>(z.size()), std::vector<double>(z.size())};
    for (std::size_t j = 0; j < z.size(); ++j) {
      if (const int order = offsets.d[j] - offsets.c[row]; order == 0 || order == 1) {
        rates.at(order == 0 ? 0 : 1)[j] = entry(j);
      }
    }
    const std::optional<std::vector<double>> slopes = slopes_along(residual, at, rates);
    return slopes ? (*slopes)[row] : std::nan("");
  };
  return {along([&](std::size_t j) { return z[j]; }),
          std::abs(along([&](std::size_t j) { return z[j] * irregular_factor(j); })) +
              std::abs(along([&](std::size_t j) { return std::abs(z[j]) * irregular_factor(j); }))};
}

}  // namespace

bool add_decisive_entries(const Residual& residual, const Point& at, std::vector<FullRow> rows,
                          Signature& signature) {
  return EntrySearch(residual, at, std::move(rows), signature).run();
}

// With unit rows in the place of the full ones, the columns of the inverse for those span what the
// other rows leave open. The system Jacobian is regular if the full rows tell these columns apart.
bool is_clearly_regular(const Residual& residual, const Derivative& derivative, const Point& at,
                        std::span<const FullRow> rows, Signature signature,
                        const Offsets& offsets) {
  const std::size_t size = signature.size();
  for (const FullRow& row : rows) {
    signature[row.equation].clear();
  }
  PartialDerivatives jacobian(signature, offsets.tight_part(signature));
  if (jacobian.evaluate(residual, derivative, at) != Evaluation::ok) {
    return false;
  }
  const std::vector<std::size_t> place_of = offsets.variable_of_each_equation();
  std::vector<MassEntry> entries = jacobian.entries();
  for (MassEntry& entry : entries) {
    entry.row = place_of[entry.row];
  }
  for (const FullRow& row : rows) {
    entries.push_back({place_of[row.equation], place_of[row.equation], 1});
  }
  linear::TripletMatrix matrix(size, entries);
  linear::TripletLu factors(linear::klu_maker());
  if (!all_finite(matrix.entries) || !factors.factor(size, entries) ||
      linear::is_nearly_singular(matrix.view(), {1e-9, linear::klu_maker()})) {
    return false;
  }
  linear::DenseMatrix coupling{rows.size(), rows.size()};
  std::vector<double> largest(rows.size());
  for (std::size_t l = 0; l < rows.size(); ++l) {
    std::vector<double> z(size);
    z[place_of[rows[l].equation]] = 1;
    factors.solve(z);
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const auto [sum, terms] = row_times(residual, at, rows[k].equation, offsets, z);
      coupling(k, l) = sum;
      largest[k] = std::max(largest[k], terms);
    }
  }
  for (std::size_t e = 0; e < coupling.entries.size(); ++e) {
    coupling.entries[e] /= largest[e % rows.size()];
  }
  return linear::singular_values(coupling).back() > 1e-6;
}

}  // namespace smoothdae::structure
