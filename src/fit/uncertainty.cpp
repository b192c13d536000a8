#include "fit/uncertainty.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/vectors.hpp"
#include "fit/plateaus.hpp"
#include "fit/quantiles.hpp"

namespace smoothdae::fitting {
namespace {

class Uncertainty {
 public:
  // The rows count in full here, since a robust loss enters through the variance.
  Uncertainty(const Runs& runs, const Ending& ending)
      : statement_(runs.statement()),
        point_(ending.point),
        cost_(runs, point_),
        model_(runs, point_, cost_.as_squares(), ending.magnitudes),
        spectrum_(model_.spectrum()),
        rank_(spectrum_.slopes.size()),
        degrees_(point_.fitted.size() - std::min(rank_, point_.fitted.size())),
        is_known_(statement_.knows_the_noise() && statement_.options.loss == Loss::squares),
        noise_(std::sqrt(cost_.variance(point_, rank_))),
        quantile_(is_known_ ? normal_quantile(statement_.options.confidence)
                            : student_quantile(statement_.options.confidence, degrees_)),
        root_{point_.values.size(), rank_} {
    for (std::size_t j = 0; j < root_.rows; ++j) {
      for (std::size_t l = 0; l < rank_; ++l) {
        root_(j, l) = model_.rate(j) * spectrum_.directions(j, l) / spectrum_.slopes[l];
      }
    }
  }

  void add_the_counts(FitResult& result) const {
    result.cost = cost_.at(point_);
    result.measurements = point_.fitted.size();
    result.degrees_of_freedom = degrees_;
    result.noise = noise_;
    result.confidence = statement_.options.confidence;
  }

  void add_the_estimates(FitResult& result) const {
    const std::size_t n = root_.rows;
    const linear::DenseMatrix unit = add_product({n, n}, 1, root_, root_, linear::Transpose::yes);
    std::vector<bool> is_open(n);
    for (const Step& direction : spectrum_.flat) {
      for (std::size_t j = 0; j < n; ++j) {
        is_open[j] = is_open[j] || direction[j] != 0;
      }
    }
    result.covariance.assign(n, std::vector(n, std::nan("")));
    result.correlations = result.covariance;
    for (std::size_t j = 0; j < n; ++j) {
      for (std::size_t k = 0; k < n; ++k) {
        if (!is_open[j] && !is_open[k]) {
          result.covariance[j][k] = unit(j, k) == 0 ? 0 : deviation() * deviation() * unit(j, k);
          result.correlations[j][k] = unit(j, k) / std::sqrt(unit(j, j)) / std::sqrt(unit(k, k));
        }
      }
      result.covariance[j][j] = is_open[j] ? HUGE_VAL : result.covariance[j][j];
      result.estimates.push_back(estimate(j, std::sqrt(result.covariance[j][j])));
    }
  }

  // Those are the flat directions, and any whose standard error exceeds the parameters' own sizes.
  void add_the_undetermined(FitResult& result) const {
    std::vector<Step> directions = spectrum_.flat;
    for (std::size_t l = 0; l < rank_ && std::isfinite(deviation()); ++l) {
      if (const ConstVector weak = spectrum_.directions.column(l);
          deviation() > spectrum_.slopes[l]) {
        directions.emplace_back(weak.begin(), weak.end());
      }
    }
    for (std::vector<Entry>& direction : simplest_basis(std::move(directions))) {
      make_relative(direction);
      std::string ratio;
      for (const Entry& each : direction) {
        ratio += (ratio.empty() ? "" : " : ") + text(std::round(100 * each.value) / 100);
      }
      result.remarks.push_back("The data do not determine " + names_in(statement_, direction) +
                               (direction.size() == 1 ? "."
                                                      : " apart. Relative changes in the ratio " +
                                                            ratio + " hardly show."));
      result.undetermined.push_back(std::move(direction));
    }
  }

  void add_the_remarks(FitResult& result) const {
    constexpr double one_in_a_thousand = 3.09;
    const auto remark = [&](bool applies, std::string sentence) {
      if (applies) {
        result.remarks.push_back(std::move(sentence));
      }
    };
    const std::string of_all = " of the " + std::to_string(result.measurements) + " measurements";
    remark(degrees_ == 0 && !is_known_, "There are too few measurements to estimate their noise.");
    remark(degrees_ > 0 && is_known_ &&
               excess_of_chi_squared(result.cost, degrees_) > one_in_a_thousand,
           "The residuals are larger than the standard deviations allow, so the intervals are too "
           "narrow. The model may not suit the data, or this may be only a local minimum.");
    remark(cost_.outliers(point_) > 0,
           "The loss takes " + std::to_string(cost_.outliers(point_)) + of_all + " for outliers.");
    remark(point_.cut_off > 0, "A terminal event comes before " + std::to_string(point_.cut_off) +
                                   of_all + ". They are compared with the state at that event.");
  }

  // The point may have other rows than that of the fit.
  void add_the_curves(std::span<const Row> rows, const Point& point, FitResult& result) const {
    const linear::DenseMatrix spread =
        linear::add_product({rows.size(), rank_}, 1, point.slopes, root_);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      double length = 0;
      for (std::size_t l = 0; l < rank_; ++l) {
        length = std::hypot(length, spread(i, l));
      }
      const double margin = length == 0 ? 0 : quantile_ * deviation() * length;
      const Row& row = rows[i];
      FittedSeries& series = result.fitted[row.experiment][row.series];
      series.values[row.position] = point.fitted[i];
      series.residuals[row.position] = row.value - point.fitted[i];
      series.band[row.position] = {point.fitted[i] - margin, point.fitted[i] + margin};
    }
  }

 private:
  [[nodiscard]] double deviation() const { return is_known_ ? 1 : noise_; }

  [[nodiscard]] Estimate estimate(std::size_t j, double error) const {
    const FitParameter& parameter = statement_.parameters[j];
    const Bounds bounds = parameter.bounds;
    const double value = point_.values[j];
    const double margin = error == 0 ? 0 : quantile_ * error;
    const auto end = [&](double change) {
      return bounds.nearest(parameter.logarithmic ? value * std::exp(change / value)
                                                  : value + change);
    };
    return {.name = statement_.name_of(j),
            .value = value,
            .standard_error = error,
            .interval = {end(-margin), end(margin)},
            .is_at_a_bound = value == bounds.lower || value == bounds.upper};
  }

  void make_relative(std::vector<Entry>& direction) const {
    double largest = 0;
    for (auto& [j, change] : direction) {
      change *= point_.values[j] != 0 ? model_.rate(j) / point_.values[j] : 1;
      largest = std::abs(change) > 1.001 * std::abs(largest) ? change : largest;
    }
    for (Entry& each : direction) {
      each.value /= largest;
    }
  }

  const Statement& statement_;
  const Point& point_;
  Cost cost_;
  LinearModel model_;
  LinearModel::Spectrum spectrum_;
  std::size_t rank_;
  std::size_t degrees_;
  bool is_known_;  // The noise is that which the data state.
  double noise_;
  double quantile_;
  linear::DenseMatrix root_;  // Times its transpose, it is the covariance for a noise of 1.
};

}  // namespace

void describe(const Runs& runs, const Ending& ending, FitResult& result) {
  const Statement& statement = runs.statement();
  const Uncertainty uncertainty(runs, ending);
  uncertainty.add_the_counts(result);
  uncertainty.add_the_estimates(result);
  uncertainty.add_the_undetermined(result);
  uncertainty.add_the_remarks(result);
  for (std::size_t e = 0; e < statement.experiments.size(); ++e) {
    result.models.push_back(statement.model_at(e, ending.point.values));
    result.fitted.emplace_back();
    for (const Series& series : statement.experiments[e].data) {
      const std::vector unknown(series.times.size(), std::nan(""));
      result.fitted[e].push_back(
          {unknown, unknown, std::vector(unknown.size(), Bounds::equal_to(std::nan("")))});
    }
  }
  Runs with_gaps(statement, statement.options.threads, Runs::Gaps::included);
  if (with_gaps.rows().size() > runs.rows().size() && !is_an_interruption(result.status)) {
    const Point whole = with_gaps.evaluate(ending.point.values, ending.point.rtol);
    uncertainty.add_the_curves(with_gaps.rows(), whole, result);
    result.solves += with_gaps.solves();
    result.statistics += with_gaps.statistics();
    if (!whole.ok()) {
      result.remarks.push_back("Some gaps have no fitted value: " + whole.message);
    }
  }
  uncertainty.add_the_curves(runs.rows(), ending.point, result);
}

}  // namespace smoothdae::fitting
