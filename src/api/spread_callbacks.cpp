// The callbacks of one rank, made safe for a run that spans several.
#include <algorithm>

#include "api/spread.hpp"
#include "linear/model.hpp"

namespace smoothdae::api {
namespace {

// Replaces a callback by one that returns conclude(its status, its last argument).
template <class... Point, class... Rest, class Conclude>
void wrap(BasicCallback<void(Point...), Rest...>& callback, const Spread& spread,
          Conclude conclude) {
  if (!callback) {
    return;
  }
  callback = [own = callback, spread, conclude](Point... point, ConstVector p, Rest... rest) {
    const Evaluation answer =
        spread.guard([&] { return own(point..., p, rest...); }, Evaluation::stop);
    return conclude(answer, spread.team(), rest...);
  };
}

Evaluation evaluation_of(Status status) {
  if (status == Status::ok) {
    return Evaluation::ok;
  }
  return status == Status::stopped ? Evaluation::stop : Evaluation::refuse;
}

// The core spreads these answers itself, with reductions that it needs anyway.
constexpr auto leave_to_the_core = [](Evaluation answer, auto... /*rest*/) { return answer; };

Evaluation add_up(Evaluation answer, linear::Team team, Vector shares) {
  const Status own = team.defer(linear::status_of(answer), shares);
  team.sum_in_place(shares);
  return evaluation_of(team.verdict(own));
}

Evaluation add_up_rates(Evaluation answer, linear::Team team, Tangents tangents) {
  const std::size_t count = tangents.front().result.size();
  const Vector all = team.room(count * tangents.size());
  for (std::size_t k = 0; k < tangents.size(); ++k) {
    std::ranges::copy(tangents[k].result, all.subspan(k * count).begin());
  }
  answer = add_up(answer, team, all);
  for (std::size_t k = 0; k < tangents.size(); ++k) {
    std::ranges::copy(all.subspan(k * count, count), tangents[k].result.begin());
  }
  return answer;
}

Evaluation check_slices(Evaluation answer, linear::Team team, Vector slice) {
  return evaluation_of(team.agree(linear::checked(linear::status_of(answer), slice)));
}

Evaluation check_rates(Evaluation answer, linear::Team team, Tangents tangents) {
  Status status = linear::status_of(answer);
  for (const Tangent& tangent : tangents) {
    status = linear::checked(status, tangent.result);
  }
  return evaluation_of(team.agree(status));
}

}  // namespace

void Spread::adapt(Problem& problem) const {
  if (!shared_) {
    return;
  }
  const auto of_the_slice = [&](auto&... each) { (wrap(each, *this, leave_to_the_core), ...); };
  of_the_slice(problem.residual, problem.derivative);
  if (auto& krylov = problem.krylov) {
    of_the_slice(krylov->set_up, krylov->precondition, krylov->multiply);
  }
  if (auto& form = problem.explicit_form) {
    of_the_slice(form->f, form->derivative);
  }
  const auto of_the_whole = [&](Callback<Vector>& values, Derivative& derivative) {
    wrap(values, *this, add_up);
    wrap(derivative, *this, add_up_rates);
  };
  of_the_whole(problem.quadratures.values, problem.quadratures.derivative);
  of_the_whole(problem.derived.values, problem.derived.derivative);
  of_the_whole(problem.events.values, problem.events.derivative);
  for (Jump& jump : problem.events.jumps) {
    adapt(jump);
  }
}

void Spread::adapt(Jump& jump) const {
  if (shared_) {
    wrap(jump.values, *this, check_slices);
    wrap(jump.derivative, *this, check_rates);
  }
}

}  // namespace smoothdae::api
