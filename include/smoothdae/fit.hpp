// Fitting a model to measurements by least squares, with the uncertainty of the estimates.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <iosfwd>
#include <optional>
#include <string>
#include <vector>

#include "smoothdae/bounds.hpp"
#include "smoothdae/detail/export.h"
#include "smoothdae/options.hpp"
#include "smoothdae/problem.hpp"
#include "smoothdae/status.hpp"

namespace smoothdae {

/// The vector of a State that a series measures an entry of.
enum class Measured { y, derived, quadratures };

/// Measurements of one quantity. At the time of a jump they see the state before it, and after a
/// terminal event the state at that event.
struct Series {
  Measured of = Measured::y;
  std::size_t index = 0;
  /// In any order, and with repeats.
  std::vector<double> times{};
  /// One for each time. NaN is a gap, which takes no part in the fit but gets a fitted value.
  std::vector<double> values{};
  /// One for all values, or one for each. Give them for all series or for none. Without them the
  /// noise is estimated from the residuals.
  std::vector<double> standard_deviations{};
  /// Instead of those: factors of the squared residuals, in the same form. Zero makes a gap.
  std::vector<double> weights{};
};

struct Experiment {
  /// Its yp0 and its algebraic variables are only guesses, unless it declares `indices` and has no
  /// initialization. Its sensitivities play no part.
  Problem model{};
  std::vector<Series> data{};
};

/// A number that the fit chooses. It needs an `index`, an `initial_value_of`, or both.
struct FitParameter {
  /// For the report.
  std::string name{};
  /// Its place in p.
  std::optional<std::size_t> index{};
  /// An entry of y that starts at its value.
  std::optional<std::size_t> initial_value_of{};
  /// Without one, it is the value in the model of the first experiment that it belongs to.
  std::optional<double> guess{};
  /// Equal bounds fix it.
  Bounds bounds{};
  /// The fit moves its logarithm, which keeps it positive and suits rates.
  bool logarithmic = false;
  /// The numbers of the experiments that share it. Without any, all do.
  std::vector<std::size_t> experiments{};
};

/// What a residual r costs. The robust losses turn from r^2 at a small multiple k of the noise.
enum class Loss {
  squares,
  huber,   ///< It goes on as 2 k |r|, so an outlier pulls with a bounded force.
  cauchy,  ///< k^2 log(1 + r^2 / k^2), so a gross outlier hardly pulls at all.
};

struct FitProgress {
  std::size_t start = 0;
  /// 0 is the guess.
  int iteration = 0;
  double cost = 0;
  /// The largest relative change of a parameter that the linearised model still asks for.
  double distance = 0;
  /// Of this start so far.
  std::int64_t solves = 0;
  std::vector<double> values{};
};

using FitTrace = std::function<void(const FitProgress&)>;

/// Writes a line for each iteration, under a header. The stream must outlive the fits.
SMOOTHDAE_EXPORT FitTrace progress_to(std::ostream& out);

struct FitOptions {
  /// The relative accuracy to which the minimum is located.
  double accuracy = 1e-6;
  /// Of the intervals and the bands.
  double confidence = 0.95;
  Loss loss = Loss::squares;
  /// For each start.
  int max_iterations = 200;

  /// The first start is the guess. The others are spread between the bounds, or where those are
  /// missing up to a factor 100 from the guess. The best result is returned.
  std::size_t starts = 1;
  /// Further starts of your own, each with a value for every parameter.
  std::vector<std::vector<double>> guesses{};

  /// An automatic rtol is loose at first, and ends at a hundredth of the accuracy. Its `cancel`
  /// ends the fit. It must leave record and replay unset.
  Options integration{.rtol = Tolerance::automatic(), .max_steps = 100'000};
  /// For the experiments or the starts, under the rules of an ensemble; 0 means one for each
  /// processor. The result does not depend on their number.
  std::size_t threads = 1;
  /// It is shown each iteration, on one thread at a time. See progress_to().
  FitTrace progress{};
};

struct Estimate {
  std::string name{};
  double value = 0;
  /// Infinite if the data leave it open.
  double standard_error = 0;
  /// For a logarithmic parameter it is symmetric in the logarithm. It keeps to the bounds.
  Bounds interval{};
  bool is_at_a_bound = false;
};

/// Each vector has an entry for each time of the Series.
struct FittedSeries {
  std::vector<double> values{};
  /// The measured value less the fitted one, without any weight. NaN at a gap.
  std::vector<double> residuals{};
  /// The confidence band of the fitted curve.
  std::vector<Bounds> band{};
};

/// Where one start has ended.
struct FitEnding {
  Status status = Status::ok;
  double cost = 0;
  std::vector<double> values{};
};

/// Unless the input or every start is to blame, it describes the best point found, whatever the
/// status.
struct SMOOTHDAE_EXPORT FitResult {
  /// `ok` at a local minimum. Otherwise `plateau`, `stalled`, `too_many_iterations`, `cancelled`,
  /// `stopped`, `invalid_input`, `out_of_memory`, or the failure of the run at the guess.
  Status status = Status::ok;
  std::string message{};

  /// One for each parameter.
  std::vector<Estimate> estimates{};
  /// Row by row. They come from the linearised model, as the intervals do.
  std::vector<std::vector<double>> covariance{};
  std::vector<std::vector<double>> correlations{};
  /// The changes that the data hardly notice. Each lists the parameters that take part, with their
  /// relative changes, of which the largest is 1.
  std::vector<std::vector<Entry>> undetermined{};

  /// For each experiment: its series, and its model with the estimates put in, ready for solve().
  std::vector<std::vector<FittedSeries>> fitted{};
  std::vector<Problem> models{};

  /// The weighted sum of squares, which is chi-squared if standard deviations are given; or the
  /// sum of a robust loss.
  double cost = 0;
  std::size_t measurements = 0;
  std::size_t degrees_of_freedom = 0;
  /// The standard deviation of the weighted residuals. It should be near 1 if the data's are given.
  double noise = 0;
  double confidence = 0;
  /// What a reader of the estimates should know, in sentences.
  std::vector<std::string> remarks{};

  std::vector<FitEnding> starts{};
  /// Of the best start.
  int iterations = 0;
  /// Of all starts. A solve is one run of every experiment, mostly with sensitivities.
  std::int64_t solves = 0;
  Statistics statistics{};

  [[nodiscard]] bool ok() const { return status == Status::ok; }
  /// The status, the table of estimates, their correlations and the remarks, for people to read.
  [[nodiscard]] std::string report() const;
};

/// Finds a local minimum of the cost by a trust-region Gauss-Newton method. An exception of a
/// callback reaches the caller.
[[nodiscard]] SMOOTHDAE_EXPORT FitResult fit(const std::vector<Experiment>& experiments,
                                             const std::vector<FitParameter>& parameters,
                                             const FitOptions& options = {});

/// The same for a single experiment.
[[nodiscard]] SMOOTHDAE_EXPORT FitResult fit(const Problem& model, const std::vector<Series>& data,
                                             const std::vector<FitParameter>& parameters,
                                             const FitOptions& options = {});

}  // namespace smoothdae
