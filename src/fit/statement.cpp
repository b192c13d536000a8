#include "fit/statement.hpp"

#include <set>
#include <tuple>

#include "api/validation.hpp"
#include "problem/memory.hpp"

namespace smoothdae::fitting {
namespace {

double one_or_own(const std::vector<double>& values, std::size_t i) {
  return values[values.size() == 1 ? 0 : i];
}

std::size_t length_of(const Problem& model, Measured vector) {
  const Functions& other = vector == Measured::derived ? model.derived : model.quadratures;
  return vector == Measured::y ? model.y0.size() : other.count;
}

Complaint check_index(const std::string& field, std::optional<std::size_t> index,
                      std::size_t size) {
  return require(!index || *index < size, field, static_cast<double>(index.value_or(0)),
                 "below " + std::to_string(size) + ", the number that the model has");
}

Complaint check_entry(const std::string& name, const Series& series, std::size_t i) {
  const auto& deviations = series.standard_deviations;
  const double deviation = deviations.empty() ? 1 : one_or_own(deviations, i);
  const double weight = series.weights.empty() ? 1 : one_or_own(series.weights, i);
  if (!std::isfinite(series.times[i])) {
    return require_finite(entry(name + ".times", i), series.times[i]);
  }
  if (std::isnan(series.values[i])) {
    return std::nullopt;
  }
  if (std::isinf(series.values[i])) {
    return require(false, entry(name + ".values", i), series.values[i], "finite, or NaN for a gap");
  }
  if (!(deviation > 0 && std::isnormal(deviation))) {
    return require(false, entry(name + ".standard_deviations", deviations.size() == 1 ? 0 : i),
                   deviation, "positive and finite");
  }
  if (!(weight >= 0 && std::isfinite(weight))) {
    return require(false, entry(name + ".weights", series.weights.size() == 1 ? 0 : i), weight,
                   "finite and not negative");
  }
  return std::nullopt;
}

Complaint check_series(const std::string& name, const Series& series, const Problem& model,
                       bool knows_the_noise) {
  const std::size_t count = series.times.size();
  const auto check_one_or_each = [&](const char* field, const std::vector<double>& values) {
    return values.size() <= 1 ? std::nullopt
                              : check_length(name + field, values.size(), count, "times");
  };
  Complaint complaint =
      first_of({check_enumerator(name + ".of", series.of, Measured::y, Measured::quadratures),
                check_index(name + ".index", series.index, length_of(model, series.of)),
                check_length(name + ".values", series.values.size(), count, "times"),
                check_one_or_each(".standard_deviations", series.standard_deviations),
                check_one_or_each(".weights", series.weights)});
  if (!complaint && !series.standard_deviations.empty() && !series.weights.empty()) {
    return name + " has both standard_deviations and weights, but one of them is enough";
  }
  const bool has_values =
      std::ranges::any_of(series.values, [](double value) { return !std::isnan(value); });
  if (!complaint && has_values && knows_the_noise && series.standard_deviations.empty()) {
    return name + " has no standard_deviations, but another series has. Give them for all or none";
  }
  for (std::size_t i = 0; i < count && !complaint; ++i) {
    complaint = check_entry(name, series, i);
  }
  return complaint;
}

Complaint check_experiment(const Statement& statement, std::size_t e, bool knows_the_noise) {
  const auto& [model, data] = statement.experiments[e];
  const std::string prefix = statement.experiments.size() > 1 ? entry("experiments", e) + "." : "";
  if (model.ranks) {
    return prefix + "model.ranks is set, but a fit needs the whole state";
  }
  bool goes_forwards = false;
  bool goes_backwards = false;
  for (std::size_t s = 0; s < data.size(); ++s) {
    if (auto complaint = check_series(entry(prefix + "data", s), data[s], model, knows_the_noise)) {
      return complaint;
    }
    for (const double t : data[s].times) {
      goes_forwards = goes_forwards || t > model.t0;
      goes_backwards = goes_backwards || t < model.t0;
      if (goes_forwards && goes_backwards) {
        return entry(prefix + "data", s) + " has the time " + text(t) +
               ", so there are times on both sides of t0 = " + text(model.t0);
      }
    }
  }
  return std::nullopt;
}

// Each is an experiment, whether the entry is one of y0, and its index.
using Places = std::set<std::tuple<std::size_t, bool, std::size_t>>;

Complaint check_parameter(const Statement& statement, std::size_t j, Places& taken) {
  const FitParameter& parameter = statement.parameters[j];
  const std::string name = entry("parameters", j);
  const auto [lower, upper] = parameter.bounds;
  if (!parameter.index && !parameter.initial_value_of) {
    return name + " has neither an index nor an initial_value_of";
  }
  Complaint complaint = first_of(
      {require(lower < HUGE_VAL, name + ".bounds.lower", lower, "a number or minus infinity"),
       require(upper >= lower && upper > -HUGE_VAL, name + ".bounds.upper", upper,
               "at least the lower bound, " + text(lower)),
       require_finite(name + ".guess", parameter.guess.value_or(0))});
  for (const std::size_t e : parameter.experiments) {
    if (e >= statement.experiments.size()) {
      return name + " lists experiment " + std::to_string(e) + ", but there are only " +
             std::to_string(statement.experiments.size());
    }
  }
  for (std::size_t e = 0; e < statement.experiments.size() && !complaint; ++e) {
    if (!belongs_to(parameter, e)) {
      continue;
    }
    const Problem& model = statement.experiments[e].model;
    const auto is_taken = [&](bool is_initial, std::optional<std::size_t> index) {
      return index && !taken.emplace(e, is_initial, *index).second;
    };
    complaint = first_of(
        {check_index(name + ".index", parameter.index, model.parameters.size()),
         check_index(name + ".initial_value_of", parameter.initial_value_of, model.y0.size())});
    if (is_taken(false, parameter.index) || is_taken(true, parameter.initial_value_of)) {
      return name + " sets the same entry as an earlier parameter";
    }
  }
  return complaint;
}

Complaint check_guess(const Statement& statement, const std::string& name, ConstVector values) {
  Complaint complaint = check_vector(name, values, statement.parameters.size(), "parameters");
  for (std::size_t j = 0; j < values.size() && !complaint; ++j) {
    const FitParameter& parameter = statement.parameters[j];
    complaint = require(!parameter.logarithmic || parameter.bounds.nearest(values[j]) > 0,
                        name + " for " + statement.name_of(j), values[j],
                        "positive, since that is logarithmic");
  }
  return complaint;
}

Complaint check_fit_options(const FitOptions& options) {
  if (options.integration.record || options.integration.replay) {
    return "integration.record or integration.replay is set, but a fit makes many different runs";
  }
  return first_of(
      {require(options.accuracy >= 1e-12 && options.accuracy <= 0.1, "accuracy", options.accuracy,
               "from 1e-12 to 0.1"),
       require(options.confidence > 0 && options.confidence < 1, "confidence", options.confidence,
               "between 0 and 1"),
       check_enumerator("loss", options.loss, Loss::squares, Loss::cauchy),
       require(options.max_iterations >= 0, "max_iterations", options.max_iterations, "at least 0"),
       require(options.starts >= 1 && options.starts <= 1'000'000, "starts",
               static_cast<double>(options.starts), "from 1 to a million")});
}

// A fit holds about four matrices with a row for each time, and a dozen square ones.
Complaint check_the_amount(const Statement& statement) {
  double times = 0;
  bool has_measurements = false;
  for (const Experiment& experiment : statement.experiments) {
    for (const Series& series : experiment.data) {
      times += static_cast<double>(series.times.size());
      for (std::size_t i = 0; i < series.times.size(); ++i) {
        has_measurements = has_measurements || factor_of(series, i) > 0;
      }
    }
  }
  if (!has_measurements) {
    return "the data hold no measurement";
  }
  const auto n = static_cast<double>(statement.parameters.size());
  const double bytes = sizeof(double) * n * (4 * times + 12 * n);
  return problem::memory_holds(bytes)
             ? Complaint()
             : problem::no_memory_for(text(times) + " times and " + text(n) + " parameters", bytes);
}

}  // namespace

double factor_of(const Series& series, std::size_t i) {
  if (std::isnan(series.values[i])) {
    return 0;
  }
  if (!series.standard_deviations.empty()) {
    return 1 / one_or_own(series.standard_deviations, i);
  }
  return series.weights.empty() ? 1 : std::sqrt(one_or_own(series.weights, i));
}

Complaint Statement::check() const {
  if (experiments.empty() || parameters.empty()) {
    return std::string(experiments.empty() ? "experiments" : "parameters") +
           " is empty, but a fit needs at least one";
  }
  Complaint complaint = check_fit_options(options);
  const bool has_deviations = knows_the_noise();
  for (std::size_t e = 0; e < experiments.size() && !complaint; ++e) {
    complaint = check_experiment(*this, e, has_deviations);
  }
  Places taken;
  for (std::size_t j = 0; j < parameters.size() && !complaint; ++j) {
    complaint = check_parameter(*this, j, taken);
  }
  complaint = complaint ? complaint : check_guess(*this, "the guess", guess());
  for (std::size_t k = 0; k < options.guesses.size() && !complaint; ++k) {
    complaint = check_guess(*this, entry("guesses", k), options.guesses[k]);
  }
  return complaint ? complaint : check_the_amount(*this);
}

std::vector<double> Statement::guess() const {
  std::vector<double> values;
  for (const FitParameter& parameter : parameters) {
    const Problem& model =
        experiments[parameter.experiments.empty() ? 0 : parameter.experiments.front()].model;
    const double own = parameter.index ? model.parameters[*parameter.index]
                                       : model.y0[*parameter.initial_value_of];
    values.push_back(parameter.bounds.nearest(parameter.guess.value_or(own)));
  }
  return values;
}

std::string Statement::name_of(std::size_t parameter) const {
  const FitParameter& own = parameters[parameter];
  if (!own.name.empty()) {
    return own.name;
  }
  const std::string name = own.index ? entry("p", *own.index) : entry("y0", *own.initial_value_of);
  return own.experiments.empty()
             ? name
             : name + " of experiment " + std::to_string(own.experiments.front());
}

bool Statement::knows_the_noise() const {
  return std::ranges::any_of(experiments, [](const Experiment& experiment) {
    return std::ranges::any_of(
        experiment.data, [](const Series& series) { return !series.standard_deviations.empty(); });
  });
}

Problem Statement::model_at(std::size_t experiment, ConstVector values) const {
  Problem model = experiments[experiment].model;
  for (std::size_t j = 0; j < parameters.size(); ++j) {
    if (const FitParameter& parameter = parameters[j]; belongs_to(parameter, experiment)) {
      if (parameter.index) {
        model.parameters[*parameter.index] = values[j];
      }
      if (parameter.initial_value_of) {
        model.y0[*parameter.initial_value_of] = values[j];
      }
    }
  }
  if (!model.explicit_form && model.yp0.empty()) {
    model.yp0.resize(model.y0.size());
  }
  const bool has_a_high_index =
      std::ranges::any_of(model.indices, [](int index) { return index > 1; });
  if (!model.initialization && model.explicit_form) {
    model.yp0.clear();
  } else if (!model.initialization && !has_a_high_index) {
    model.initialization.emplace();
  }
  return model;
}

}  // namespace smoothdae::fitting
