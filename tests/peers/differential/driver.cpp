#include "driver.hpp"

#include <algorithm>
#include <cmath>

#include "messages.hpp"

namespace smoothdae::peers {
namespace {

// What the work arrays hold beyond their lengths.
constexpr int fence = -77;

template <class T>
void put_up_fence(std::vector<T>& work, int length) {
  std::fill(work.begin() + std::max(length, 0) + 1, work.end(), fence);
}

template <class T>
bool fence_stands(const std::vector<T>& work, int length) {
  return std::all_of(work.begin() + std::max(length, 0) + 1, work.end(),
                     [](T word) { return word == fence; });
}

// What holds for any sequence of steps, but cannot be compared between two.
const char* broken_promise(const Request& r, const Return& got) {
  const auto is_past = [&](double a, double b) { return r.problem.direction * (a - b) > 1e-12; };
  if (got.idid == -33) {
    return "";
  }
  if (is_past(got.t, r.tout) || is_past(got.t_before, got.t) || is_past(got.t, got.tn())) {
    return "T went backwards, or past TOUT or TN";
  }
  if (r.has(stop_time) && is_past(got.farthest_residual, r.tstop)) {
    return "RES was called past TSTOP";
  }
  if (r.has(max_step) && got.new_steps > 0 && std::abs(got.rwork[7]) > r.hmax * (1 + 1e-12)) {
    return "a step was longer than HMAX";
  }
  if (r.has(max_order) && got.new_steps > 0 && got.iwork[8] > r.maxord) {
    return "the order was above MAXORD";
  }
  if (got.idid == 1 && (!r.has(step_mode) || got.t != got.tn())) {
    return "IDID = 1 came without step mode, or not at TN";
  }
  if (got.new_steps > (r.has(step_mode) ? 1 : r.max_steps)) {
    return "a call took too many steps";
  }
  return got.idid == -1 && got.new_steps != r.max_steps ? "IDID = -1 came before the limit" : "";
}

}  // namespace

void Driver::write_first_inputs(const Request& r) {
  now_.info = r.info;
  now_.t = r.problem.start;
  now_.y = r.y;
  now_.yprime = r.yprime;
  now_.lrw = r.lrw();
  now_.liw = r.liw();
  put_up_fence(now_.rwork, now_.lrw);
  put_up_fence(now_.iwork, now_.liw);
  now_.rwork[3] = r.h0;
  now_.iwork[1] = r.ml;
  now_.iwork[2] = r.mu;
  now_.iwork[3] = r.maxord;
  if (r.is_daspk()) {
    write_daspk_inputs(r);
  } else if (r.has_step_limit()) {
    now_.iwork[21] = r.max_steps;
  }
}

void Driver::write_daspk_inputs(const Request& r) {
  const auto iwork = now_.iwork.begin();
  std::fill_n(iwork + 17, 2, 0);  // Old lengths must not pass for new ones.
  std::ranges::copy(std::array{r.maxl, r.kmp, r.nrmax, r.lenwp, r.leniwp}, iwork + 24);
  std::ranges::copy(std::array{r.mxnit, r.mxnj, r.mxnh, r.lsoff}, iwork + 32);
  now_.rwork[10] = r.epli;
  now_.rwork[14] = r.stptol;
  now_.rwork[15] = r.epinit;
  auto next = iwork + 41;
  if (r.has_constraint_codes()) {
    next = std::ranges::copy(r.constraint_codes, next).out;
  }
  if (r.has_type_flags()) {
    std::ranges::copy(r.type_flags, next);
  }
}

void Driver::write_changing_inputs(const Request& r) {
  for (const Option option : {continuation, step_mode, stop_time, max_step}) {
    now_.info[option] = r.info[option];
  }
  now_.rtol = r.rtol;
  now_.atol = r.atol;
  now_.rwork[1] = r.tstop;
  now_.rwork[2] = r.hmax;
}

void Driver::call(const Request& request) {
  const int steps_before = now_.info[continuation] == 0 ? 0 : now_.steps();
  now_.t_before = now_.t;
  now_.idid = 0;
  now_.jroot.fill(fence);
  now_.farthest_residual = library_.call(request, now_);
  now_.message = take_message_number();
  now_.new_steps = now_.steps() - steps_before;
}

Answer Driver::answer(const Request& request) {
  if (request.is_first) {
    write_first_inputs(request);
  }
  write_changing_inputs(request);

  Answer answer;
  constexpr int patience = 100000;
  for (int calls = 0; calls < patience; ++calls) {
    call(request);
    if (answer.broken_promise.empty()) {
      answer.broken_promise = broken_promise(request, now_);
    }
    const bool arrived = now_.t == request.tout;
    if (now_.idid == -1 || (now_.idid == 1 && !arrived)) {
      ++(now_.idid == 1 ? answer.single_steps : answer.step_limits);
      now_.info[continuation] = 1;
      continue;
    }
    answer.returns.push_back(now_);
    if (now_.idid != 4 || arrived) {
      break;
    }
    if (request.is_daspk()) {  // The initial values are found, and RWORK(3) is overwritten.
      now_.info[initial_values] = 0;
      now_.rwork[3] = request.h0;
    }
  }
  if (now_.idid != -33 &&
      !(fence_stands(now_.rwork, now_.lrw) && fence_stands(now_.iwork, now_.liw))) {
    answer.broken_promise = "a work array was written beyond its length";
  }
  return answer;
}

}  // namespace smoothdae::peers
