// Keeps exceptions out of a library's frames, and remembers why a run must end.
#pragma once

#include <exception>

#include "smoothdae/status.hpp"

namespace smoothdae::optimal {

class Guard {
 public:
  /// Returns call(). Once that has answered `stop` or thrown, nothing is called again.
  template <class Call>
  Evaluation operator()(Call call) noexcept {
    if (last_ == Evaluation::stop) {
      return last_;
    }
    try {
      last_ = call();
    } catch (...) {
      exception_ = std::current_exception();
      last_ = Evaluation::stop;
    }
    return last_;
  }

  [[nodiscard]] Evaluation last() const { return last_; }

  void rethrow() const {
    if (exception_) {
      std::rethrow_exception(exception_);
    }
  }

 private:
  Evaluation last_ = Evaluation::ok;
  std::exception_ptr exception_;
};

}  // namespace smoothdae::optimal
