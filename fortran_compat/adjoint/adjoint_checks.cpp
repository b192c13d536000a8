#include "adjoint/adjoint_checks.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <span>
#include <string_view>
#include <utility>

#include "adjoint/adjoint_lengths.hpp"
#include "base/complaints.hpp"
#include "control/names.hpp"
#include "idid.hpp"
#include "support/messages/output.hpp"

// Conditions are written so that NaN fails them.

namespace smoothdae::daspk31 {
namespace {

using base::text;
using legacy::Info;
using legacy::InputError;
using legacy::Message;

constexpr int no_number = 0;

InputError check_mode(const AdjointCall& call) {
  const int mode = call.info[Info::single_step];
  return 0 <= mode && mode <= 2 ? InputError() : legacy::illegal_info(3);
}

InputError check_options(const AdjointCall& call) {
  constexpr std::array highest = {1, 3, 7, 1, 1, 1, 2000};
  int index = 1;
  for (const int limit : highest) {
    if (const int value = call.infob[InfoB{index}]; value < 0 || value > limit) {
      return Message{1, "INFOB(I1) is out of range.", {index}};
    }
    ++index;
  }
  if (call.info[Info::band] == 2 && call.info[Info::krylov] == 0) {
    return legacy::illegal_info(static_cast<int>(Info::band));
  }
  if (call.info[Info::parameters] < 0) {
    return legacy::illegal_info(static_cast<int>(Info::parameters));
  }
  return check_mode(call);
}

InputError check_forward_run(const AdjointCall& call) {
  InfoCopy info = forward_info(call);
  double t = *call.t;
  return legacy::check_first_call(call.of_ddaspk(info.data(), t, call.tfinal));
}

InputError check_sizes(const AdjointCall& call) {
  if (call.nq < 1) {
    return plain_error("NQ is " + std::to_string(call.nq) + ", but must be at least 1.");
  }
  const int parameters = call.info[Info::stored_parameters];
  if (parameters > 0 && call.infob[InfoB::residual] > 3) {
    return plain_error("INFOB(3) above 3 needs INFO(22) = 0.");
  }
  const std::int64_t block =
      std::int64_t{call.neq} + (call.infob[InfoB::trapezoidal_rule] == 0 ? parameters : 0);
  if (call.neqad != block * call.nq) {
    return plain_error("NEQAD is " + std::to_string(call.neqad) + ", but must be " +
                       std::to_string(block * call.nq) + ".");
  }
  return std::nullopt;
}

InputError check_tout(const AdjointCall& call, double tf, double direction) {
  if (direction * (tf - call.tout) >= 0) {
    return std::nullopt;
  }
  return plain_error("TOUT = " + text(call.tout) + " lies beyond TFINAL = " + text(tf) + ".");
}

InputError check_first_tout(const AdjointCall& call) {
  return check_tout(call, call.tfinal, call.tfinal < *call.t ? -1 : 1);
}

InputError check_classes(const AdjointCall& call) {
  for (int i = 0; classifies_variables(call) && i < 2 * call.neq; ++i) {
    const int code = call.ieopt[i];
    if (code < index_two || code == 0 || code > (i < call.neq ? 1 : 3)) {
      return Message{4, "IEOPT(I1) (= I2) is illegal.", {i + 1, code}};
    }
  }
  return std::nullopt;
}

InputError check_backward_tolerances(const AdjointCall& call) {
  if (call.infob[InfoB::tolerances] == 0) {
    return std::nullopt;
  }
  const int count = call.info[Info::vector_tolerances] == 1 ? call.neqad : 1;
  for (int i = 0; i < count; ++i) {
    if (!(call.rtolb[i] >= 0)) {
      return Message{6, "RTOLB(I1) is negative or not a number.", {i + 1}};
    }
    if (!(call.atolb[i] >= 0)) {
      return Message{7, "ATOLB(I1) is negative or not a number.", {i + 1}};
    }
    if (call.rtolb[i] + call.atolb[i] == 0) {
      return Message{8, "RTOLB(I1) and ATOLB(I1) are both zero.", {i + 1}};
    }
  }
  return std::nullopt;
}

InputError check_lengths(const AdjointCall& call) {
  const AdjointLengths needed(call, AdjointOptions(call));
  if (!(call.lrw > needed.reals)) {
    return plain_error("LRW is " + std::to_string(call.lrw) + ", but must exceed " +
                       std::to_string(std::llround(needed.reals)) + " to leave a buffer.");
  }
  if (!(call.liw >= needed.integers)) {
    const double least = std::min<double>(needed.integers, std::numeric_limits<int>::max());
    return Message{
        5, "IWORK needs at least I1 entries, but LIW is I2.", {static_cast<int>(least), call.liw}};
  }
  return std::nullopt;
}

}  // namespace

Message plain_error(std::string text) {
  return {no_number, std::move(text)};
}

void refuse(const AdjointCall& call, const Message& error) {
  *call.idid = legacy::illegal_input;
  if (error.number == no_number) {
    support::write_lines(support::standard_output, " DDASPKADJOINT--  " + error.text + "\n");
  } else {
    dialect.voice.print(error);
  }
}

InputError check_first_adjoint_call(const AdjointCall& call) {
  for (const auto check : {check_options, check_forward_run, check_sizes, check_first_tout,
                           check_classes, check_backward_tolerances, check_lengths}) {
    if (InputError error = check(call)) {
      return error;
    }
  }
  return std::nullopt;
}

InputError check_later_adjoint_call(const AdjointCall& call, const AdjointCall& first,
                                    const AdjointOptions& options, double t) {
  if (call.neq != first.neq || call.nq != first.nq || call.neqad != first.neqad ||
      call.lrw < first.lrw || call.liw < first.liw) {
    return Message{legacy::cannot_continue,
                   "NEQ, NQ, NEQAD, LRW or LIW has changed since the problem was started."};
  }
  if (InputError error = check_mode(call)) {
    return error;
  }
  if (InputError error = check_tout(call, options.tf, options.direction())) {
    return error;
  }
  const int mode = call.info[Info::single_step];
  if (mode > 0 && t == options.t0) {
    return plain_error("The backward run has reached its end. Call with INFO(3) = 0.");
  }
  if (mode == 2 && !(options.direction() * (t - call.tout) > 0)) {
    return plain_error("TOUT = " + text(call.tout) + " does not come before " + text(t) + ".");
  }
  return std::nullopt;
}

std::variant<std::size_t, Message> memory_budget() {
  const char* variable = std::getenv("SMOOTHDAE_ADJOINT_MEMORY");  // NOLINT(concurrency-mt-unsafe)
  const std::string_view given = control::trimmed(variable != nullptr ? variable : "");
  std::size_t bytes = std::size_t{256} << 20;
  const auto [stop, error] = std::from_chars(given.data(), given.data() + given.size(), bytes);
  if (given.empty() || (error == std::errc() && stop == given.data() + given.size())) {
    return bytes;
  }
  return Message{legacy::bad_memory_setting, "SMOOTHDAE_ADJOINT_MEMORY is \"" + std::string(given) +
                                                 "\", but must be a whole number of bytes."};
}

}  // namespace smoothdae::daspk31
