#include "ranks/agreement.hpp"

#include <cmath>
#include <exception>
#include <vector>

#include "ranks/gathering.hpp"
#include "storage/envelope.hpp"
#include "storage/public_fields.hpp"

namespace smoothdae::ranks {
namespace {

template <class... Values>
double digest(const Values&... values) {
  return storage::crc32(storage::bytes_of(values...));
}

template <class... Callbacks>
double digest_of_presence(const Callbacks&... callbacks) {
  return digest(static_cast<bool>(callbacks)...);
}

// Leaves out the initial values of the directions, which differ from slice to slice.
double digest_of(const std::vector<Direction>& directions) {
  storage::Writer writer;
  for (const Direction& direction : directions) {
    writer(direction.parameters, direction.t0, direction.scale);
  }
  return storage::crc32(writer.bytes);
}

double digest_of(const Events& events) {
  storage::Writer writer;
  writer(events.crossings, events.terminal, events.terminal_functions,
         digest_of_presence(events.derivative));
  for (const Jump& jump : events.jumps) {
    writer(digest_of_presence(jump.values, jump.derivative));
  }
  return storage::crc32(writer.bytes);
}

double digest_of(const std::vector<TimedJump>& jumps) {
  storage::Writer writer;
  for (const TimedJump& timed : jumps) {
    writer(timed.t, timed.lag, digest_of_presence(timed.jump.derivative));
  }
  return storage::crc32(writer.bytes);
}

double digest_of(const Functions& functions) {
  return digest(functions.count, digest_of_presence(functions.derivative));
}

double digest_of(const Krylov& krylov) {
  return digest(digest_of_presence(krylov.set_up, krylov.precondition, krylov.multiply),
                krylov.dimension, krylov.orthogonalized, krylov.restarts, krylov.tolerance);
}

}  // namespace

struct Agreement::Shared {
  RankState exchange;
  Complaint exception{};
};

std::string words_of_the_exception() {
  try {
    throw;
  } catch (const std::exception& error) {
    return std::string("a callback threw an exception: ") + error.what();
  } catch (...) {
    return "a callback threw an exception";
  }
}

Agreement::Agreement(const Problem& problem) {
  if (problem.ranks) {
    shared_ = std::make_shared<Shared>(Shared{{problem.ranks, problem.y0.size()}});
  }
}

RankGroup Agreement::ranks() const {
  return RankGroup(shared_ ? &shared_->exchange : nullptr);
}

Complaint Agreement::agree(const Complaint& own) const {
  const bool has_any = shared_ && ranks().any(own.has_value());
  return has_any ? first_complaint(own, shared_->exchange.ranks()) : own;
}

// A value is the same everywhere if its largest is its smallest.
Complaint Agreement::compare(std::initializer_list<Common> things) const {
  if (!shared_) {
    return std::nullopt;
  }
  const std::span<double> extremes = ranks().room(2 * things.size());
  for (std::size_t k = 0; k < things.size(); ++k) {
    const double value = std::data(things)[k].second;
    extremes[2 * k] = std::isnan(value) ? HUGE_VAL : value;
    extremes[2 * k + 1] = -extremes[2 * k];
  }
  shared_->exchange.ranks().maximum(extremes);
  for (std::size_t k = 0; k < things.size(); ++k) {
    if (extremes[2 * k] != -extremes[2 * k + 1]) {
      return "the ranks differ in " + std::string(std::data(things)[k].first) +
             ", but must all give the same";
    }
  }
  return std::nullopt;
}

Complaint Agreement::compare(const Problem& problem, const State& start) const {
  if (!shared_) {
    return std::nullopt;
  }
  const auto& form = problem.explicit_form;
  const auto& wish = problem.initialization;
  return compare({
      {"t0", problem.t0},
      {"parameters", digest(problem.parameters)},
      {"whether there is an explicit_form, a derivative or a yp0",
       digest_of_presence(form, form && form->derivative, problem.derivative, start.yp.empty())},
      {"krylov", digest_of(problem.krylov.value_or(Krylov()))},
      {"whether there is an initialization, or in its time_scale", wish ? wish->time_scale : 0},
      {"events", digest_of(problem.events)},
      {"sensitivities", digest_of(problem.sensitivities)},
      {"quadratures", digest_of(problem.quadratures)},
      {"derived", digest_of(problem.derived)},
      {"breakpoints", digest(problem.breakpoints)},
      {"jumps", digest_of(problem.jumps)},
  });
}

Complaint Agreement::compare(const Options& options) const {
  if (!shared_) {
    return std::nullopt;
  }
  storage::Writer writer;
  Options own = options;
  storage::common_fields(writer, own);
  return compare(
      {{"an option that does not concern single unknowns", storage::crc32(writer.bytes)}});
}

Complaint Agreement::compare(const State& start, const std::vector<double>& parameters) const {
  if (!shared_) {
    return std::nullopt;
  }
  storage::Writer writer;
  writer(start.yp.empty(), start.quadratures);
  for (const Sensitivity& sensitivity : start.sensitivities) {
    writer(sensitivity.t, sensitivity.quadratures);
  }
  return compare(
      {{"t", start.t},
       {"parameters", digest(parameters)},
       {"the quadratures, or in what the state leaves empty", storage::crc32(writer.bytes)}});
}

Complaint Agreement::exception() const {
  return shared_ ? agree(shared_->exception) : std::nullopt;
}

void Agreement::forget_exceptions() const {
  if (shared_) {
    shared_->exception.reset();
  }
}

void Agreement::note_the_exception() const {
  if (!shared_->exception) {
    shared_->exception = words_of_the_exception();
  }
}

}  // namespace smoothdae::ranks
