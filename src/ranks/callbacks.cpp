// The callbacks of one rank, made safe for a run that spans several.
#include <algorithm>

#include "base/model.hpp"
#include "ranks/agreement.hpp"

namespace smoothdae::ranks {
namespace {

// Replaces a callback by one that returns conclude(its status, its last argument).
template <class... Point, class... Rest, class Conclude>
void wrap(BasicCallback<void(Point...), Rest...>& callback, const Agreement& agreement,
          Conclude conclude) {
  if (!callback) {
    return;
  }
  callback = [own = callback, agreement, conclude](Point... point, ConstVector p, Rest... rest) {
    const Evaluation answer =
        agreement.guard([&] { return own(point..., p, rest...); }, Evaluation::stop);
    return conclude(answer, agreement.ranks(), rest...);
  };
}

// The core spreads these answers itself, with reductions that it needs anyway.
constexpr auto leave_to_the_core = [](Evaluation answer, auto... /*rest*/) { return answer; };

Evaluation add_up(Evaluation answer, RankGroup ranks, Vector shares) {
  const Status own = ranks.defer(status_of(answer), shares);
  ranks.sum_in_place(shares);
  return evaluation_of(ranks.verdict(own));
}

Evaluation add_up_rates(Evaluation answer, RankGroup ranks, Tangents tangents) {
  const std::size_t count = tangents.front().result.size();
  const Vector all = ranks.room(count * tangents.size());
  for (std::size_t k = 0; k < tangents.size(); ++k) {
    std::ranges::copy(tangents[k].result, all.subspan(k * count).begin());
  }
  answer = add_up(answer, ranks, all);
  for (std::size_t k = 0; k < tangents.size(); ++k) {
    std::ranges::copy(all.subspan(k * count, count), tangents[k].result.begin());
  }
  return answer;
}

Evaluation check_slices(Evaluation answer, RankGroup ranks, Vector slice) {
  return evaluation_of(ranks.agree(checked(answer, slice)));
}

Evaluation check_rates(Evaluation answer, RankGroup ranks, Tangents tangents) {
  Status status = status_of(answer);
  for (const Tangent& tangent : tangents) {
    status = status == Status::ok ? checked(answer, tangent.result) : status;
  }
  return evaluation_of(ranks.agree(status));
}

}  // namespace

void Agreement::adapt(Problem& problem) const {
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
  for (TimedJump& timed : problem.jumps) {
    adapt(timed.jump);
  }
}

void Agreement::adapt(Jump& jump) const {
  if (shared_) {
    wrap(jump.values, *this, check_slices);
    wrap(jump.derivative, *this, check_rates);
  }
}

}  // namespace smoothdae::ranks
